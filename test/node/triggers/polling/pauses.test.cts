// Unpublishing and publishing again.
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { warnings } from '../../../support/engine.cts';
import { POLL_MODES } from '../../../support/PublishedTrigger.cts';
import { LATEST, PAID, pollThrice, PREPARED, salesOn, SHIPPED } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { publish, pay, paySilently, setStatus } = salesOn(stand);
const OLDER = [
	['inkressTrigger', 1.1],
	['inkressPollTrigger', 1],
];

/** Returns the payment that is made in the middle of the pause. */
async function pause(trigger, ms, meanwhile = () => {}) {
	await trigger.unpublish();
	letTimePass(ms / 2);
	const id = await pay();
	await meanwhile();
	letTimePass(ms / 2);
	stand.connect({ id: trigger.credentialId });
	await trigger.publish('activate');
	return id;
}

describe.each([...OLDER, ...LATEST])('%s %d', (type, version) => {
	test.each([MINUTE, 20 * DAY])(
		'runs what was paid while it was disconnected, after a pause of %i ms',
		async (ms) => {
			const trigger = await publish(type, {}, { version });
			stand.sim.grants.disconnect();
			const paid = [];
			for (let day = 0; day < 10; day++) {
				paid.push(await pay());
				letTimePass(DAY);
				await expect(trigger.poll()).rejects.toThrow('revoked or has expired');
			}
			await pause(trigger, ms, () => processMemory.clear());
			expect((await pollThrice(trigger)).slice(0, paid.length)).toEqual(paid);
		},
	);

	test('runs a payment that it had not seen when it was unpublished, even if it has shipped since', async () => {
		const trigger = await publish(type, {}, { version, isDown: true });
		const [logged, silent] = [await pay(), stand.sim.orders.add()];
		paySilently(silent);
		await pause(trigger, 20 * DAY, () => setStatus(silent, SHIPPED));
		expect((await pollThrice(trigger)).slice(0, 2)).toEqual([logged, silent.id]);
	});
});

describe.each(LATEST.flatMap((latest) => POLL_MODES.map((polls) => [...latest, polls])))(
	'%s %d with %s polls',
	(type, version, polls) => {
		test.each([10 * MINUTE, 6.9 * DAY])('runs the payments of a pause of %i ms', async (ms) => {
			const trigger = await publish(type, {}, { version, polls });
			const id = await pause(trigger, ms);
			expect([await pollThrice(trigger), warnings()]).toEqual([[id], []]);
		});

		test('starts afresh after a longer pause, and says so once', async () => {
			const open = stand.sim.orders.add();
			const trigger = await publish(type, {}, { version, polls });
			await pause(trigger, 7.1 * DAY, () => pay(open));
			letTimePass(MINUTE);
			await setStatus(open, PREPARED, PAID);
			const after = await pay();
			expect(await pollThrice(trigger)).toEqual([after]);
			expect(warnings()).toEqual([
				expect.stringMatching(/starts afresh.*more than 7 days.*'Start Date'/),
			]);
		});

		test('knows a short pause after quiet weeks, although n8n was restarted in it', async () => {
			const trigger = await publish(type, {}, { version, polls });
			for (let day = 0; day < 14; day++) {
				letTimePass(DAY);
				await trigger.poll();
			}
			const id = await pause(trigger, 6 * DAY, () => processMemory.clear());
			expect(await pollThrice(trigger)).toEqual([id]);
		});
	},
);

describe.each(LATEST)('%s %d', (type, version) => {
	test.each([
		[0, HOUR, false],
		[30, 20 * DAY, true],
	])(
		'with Resume Within Days at %i, a pause of %i ms runs: %s',
		async (resumeWithinDays, ms, runs) => {
			const trigger = await publish(type, { options: { resumeWithinDays } }, { version });
			const id = await pause(trigger, ms);
			expect(await pollThrice(trigger)).toEqual(runs ? [id] : []);
		},
	);

	test.each(['init', 'update'])(
		'takes no outage for a pause, however long (%s)',
		async (activation) => {
			const trigger = await publish(
				type,
				{ options: { resumeWithinDays: 0 } },
				{ version, isDown: true },
			);
			letTimePass(5 * DAY);
			const id = await pay();
			letTimePass(15 * DAY);
			processMemory.clear();
			await trigger.publish(activation);
			expect(await pollThrice(trigger)).toEqual([id]);
		},
	);

	test.each([
		[3 * DAY, true],
		[10 * DAY, false],
	])(
		'when an import unpublishes it for %i ms and tells it nothing, the payments run: %s',
		async (ms, runs) => {
			const trigger = await publish(type, {}, { version, isDown: true });
			trigger.unpublish = () => processMemory.clear();
			const id = await pause(trigger, ms);
			expect(await pollThrice(trigger)).toEqual(runs ? [id] : []);
		},
	);

	test('runs what has not run when an import also wipes its static data', async () => {
		paySilently();
		const trigger = await publish(type, {}, { version });
		const before = await pay();
		await trigger.poll();
		const during = await pause(trigger, HOUR, () => {
			trigger.saved = {};
			processMemory.clear();
		});
		expect(await pollThrice(trigger)).toEqual([before, during]);
	});

	test('does not take the static data of an old export for a long pause', async () => {
		const trigger = await publish(type, {}, { version });
		const exported = trigger.saved;
		for (let week = 0; week < 3; week++) {
			letTimePass(7 * DAY);
			await trigger.poll();
		}
		const id = await pause(trigger, HOUR, () => {
			trigger.saved = exported;
			processMemory.clear();
		});
		expect([await pollThrice(trigger), warnings()]).toEqual([[id], []]);
	});

	test('refuses a Resume Within Days that is no number of days', async () => {
		await expect(publish(type, { options: { resumeWithinDays: -1 } }, { version })).rejects.toThrow(
			"'Resume Within Days'",
		);
	});
});

test('the Inkress Trigger knows that an order that was paid and shipped in a long pause is from the pause', async () => {
	const order = stand.sim.orders.add();
	const trigger = await publish('inkressTrigger', {}, { version: 1.2 });
	await pause(trigger, 10 * DAY, () => setStatus(order, PAID, SHIPPED));
	expect(await pollThrice(trigger)).toEqual([]);
});

test.each([{ mode: 'everyWeek' }, { mode: 'custom', cronExpression: '0 0 9 * * 1' }])(
	'a Poll Trigger that polls %j keeps the payments since its last poll through a long pause',
	async (rule) => {
		const trigger = await publish(
			'inkressPollTrigger',
			{ pollTimes: { item: [rule] } },
			{ version: 1.1 },
		);
		letTimePass(6 * DAY);
		const id = await pay();
		await pause(trigger, 20 * DAY);
		expect(await pollThrice(trigger)).toEqual([id]);
	},
);

test.each([
	[DAY, true],
	[10 * DAY, false],
])('after a pause of %i ms, the Poll Trigger runs its new orders: %s', async (ms, runs) => {
	const trigger = await publish('inkressPollTrigger', { event: 'created' }, { version: 1.1 });
	const { id: before } = stand.sim.orders.add();
	const during = await pause(trigger, ms);
	expect(await pollThrice(trigger)).toEqual(runs ? [before, during] : [before]);
});

test('polls go on after an edit is published during an outage', async () => {
	const trigger = await publish('inkressTrigger');
	await trigger.unpublish();
	stand.traffic.fail('GET /webhook_urls', 'html-502', Infinity);
	await expect(trigger.publish('update')).rejects.toThrow('not available');
	const during = await pay();
	stand.traffic.reset();
	await trigger.poll();
	const after = await pay();
	expect(trigger.ran).toMatchObject([{ source: 'webhook', order: { id: after } }]);
	expect(await pollThrice(trigger)).toEqual([after, during]);
});
