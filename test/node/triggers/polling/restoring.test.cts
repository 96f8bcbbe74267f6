// Restoring a version after the other trigger has run for days, and replacing one that was not withdrawn.
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { ids, LATEST, pollThrice, salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay } = salesOn(stand);
const daysAgo = (days) => ({ startDate: new Date(Date.now() - days * DAY).toISOString() });

const ranIn = (...triggers) => ids(triggers.flatMap(({ ran }) => ran)).sort((a, b) => a - b);
function another(first, type, version, parameters = {}) {
	const second = make(type, parameters, { row: first.row, version });
	second.node.name = 'Another';
	return second;
}
async function sellForDays(trigger, days) {
	const paid = [];
	for (let day = 0; day < days; day++) {
		letTimePass(HOUR);
		paid.push(await pay());
		letTimePass(DAY);
		await trigger.poll();
	}
	return paid;
}

test('going back from a Poll Trigger with a Start Date repeats nothing', async () => {
	const first = await publish('inkressTrigger', {}, { version: 1.2 });
	await first.unpublish();
	const second = await another(first, 'inkressPollTrigger', 1.1, { filters: daysAgo(0) }).publish(
		'update',
	);
	const paid = await sellForDays(second, 3);
	await second.unpublish();
	await first.publish('update');
	await pollThrice(first);
	expect(ranIn(first, second)).toEqual(paid);
});

test.each([LATEST, [...LATEST].reverse()])(
	'going back to %j repeats nothing if both triggers were once published together',
	async ([before, version], [after, next]) => {
		const first = await publish(before, {}, { version });
		const second = await another(first, after, next).publish('update');
		letTimePass(MINUTE);
		await first.unpublish();
		const paid = await sellForDays(second, 3);
		await second.unpublish();
		await first.publish('update');
		await pollThrice(first);
		expect(ranIn(first, second)).toEqual(paid);
	},
);

test.each(['an import', 'an outage'])(
	'going back to an Inkress Trigger whose subscription outlived %s repeats nothing',
	async (cause) => {
		const first = await publish('inkressTrigger', {}, { version: 1.2 });
		if (cause === 'an outage') {
			stand.traffic.fail('GET /webhook_urls', 'html-502', Infinity);
			await first.unpublish().catch(() => {});
			stand.traffic.reset();
		} else processMemory.clear();
		Object.assign(first, { isRemoved: true, isDown: true });
		const second = await another(first, 'inkressPollTrigger', 1.1).publish('activate');
		const paid = await sellForDays(second, 3);
		await second.unpublish();
		first.isDown = false;
		await first.publish('update');
		await pollThrice(first);
		expect(ranIn(first, second)).toEqual(paid);
	},
);

test.each([
	['inkressTrigger', 1.2, {}, 10 * DAY],
	['inkressPollTrigger', 1.1, {}, 10 * DAY],
	['inkressTrigger', 1.2, { resumeWithinDays: 0 }, MINUTE],
	['inkressTrigger', 1.1, {}, MINUTE],
])(
	'a missed payment runs in a %s %d %j that takes over after a pause of %i ms',
	async (type, version, options, ms) => {
		const first = await publish('inkressTrigger', {}, { version: 1.2, isDown: true });
		const id = await pay();
		letTimePass(30_000);
		await first.unpublish();
		letTimePass(ms);
		const second = await another(first, type, version, { options }).publish('activate');
		await pollThrice(second);
		expect(ranIn(first, second)).toEqual([id]);
	},
);

test.each(['an import', 'a disconnection'])(
	'a trigger that comes with %s does not repeat the webhooks since the last stored poll',
	async (cause) => {
		const first = await publish('inkressTrigger', {}, { version: 1.2 });
		const paid = [];
		for (let sale = 0; sale < 3; sale++) {
			letTimePass(HOUR);
			paid.push(await pay());
			letTimePass(MINUTE);
			if (cause === 'an import' || sale < 2) await first.poll();
		}
		if (cause === 'an import') processMemory.clear();
		else {
			stand.sim.grants.disconnect();
			await first.unpublish();
			stand.connect();
		}
		Object.assign(first, { isRemoved: true, isDown: true });
		const second = await another(first, 'inkressPollTrigger', 1.1).publish('activate');
		await pollThrice(second);
		expect(ranIn(first, second)).toEqual(paid);
	},
);
