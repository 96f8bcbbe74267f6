// Edits, copies and lost static data. None may lose or double a paid order.
import { DAY, letTimePass, MINUTE, skipPauses } from '../../support/clock.cts';
import { numbered } from '../../support/parameters.cts';
import { POLL_MODES } from '../../support/PublishedTrigger.cts';
import { loseEverything, PAID, pollThrice, salesOn, SHIPPED } from '../../support/sales.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay, paySilently, setStatus } = salesOn(stand);
const BOTH = ['inkressTrigger', 'inkressPollTrigger'];

describe.each(BOTH.flatMap((type) => POLL_MODES.map((polls) => [type, polls])))(
	'%s with %s polls',
	(type, polls) => {
		test('an order paid while an edit is being published runs once', async () => {
			const trigger = await publish(type, {}, { polls });
			let id;
			await trigger.edit(undefined, async () => (id = await pay()));
			expect(await pollThrice(trigger)).toEqual([id]);
		});

		test('a rename while a failed delivery waits loses nothing', async () => {
			const trigger = await publish(type, {}, { polls, isDown: true });
			const id = await pay();
			await trigger.edit((node) => (node.name = 'Renamed'));
			expect(await pollThrice(trigger)).toEqual([id]);
		});

		test('with its static data lost, it runs what was missed, and no history or repeat', async () => {
			const [history, open] = [stand.sim.orders.add({ status: PAID }), stand.sim.orders.add()];
			const trigger = await publish(type, {}, { polls });
			const ran = await pay();
			await trigger.poll();
			paySilently(open);
			await setStatus(history, SHIPPED);
			await setStatus(open, SHIPPED);
			letTimePass(DAY);
			await loseEverything(trigger);

			expect(await pollThrice(trigger)).toEqual([ran, open.id]);
		});

		test('a trigger added in a later publish takes no history, and neither spoils the other', async () => {
			const first = await publish(type, {}, { polls });
			const early = await pay();
			letTimePass(MINUTE);
			const second = make(type, {}, { polls, row: first.row });
			second.node.name = 'Second';
			await second.publish('update');
			const both = [await pay(), await first.poll(), await second.poll()][0];
			const late = paySilently();
			await first.restart();
			await second.publish('init');

			expect((await pollThrice(first)).sort()).toEqual([early, both, late]);
			expect(await pollThrice(second)).toEqual([both, late]);
		});

		test('a copy with the static data gets every event, and so does the original', async () => {
			const original = await publish(type, {}, { polls });
			const early = await pay();
			letTimePass(MINUTE);
			const copy = await original.copy().publish();
			const later = [];
			for (let round = 0; round < 3; round++) {
				await Promise.all([original.poll(), copy.poll()]);
				later.push(await pay());
			}

			expect(await pollThrice(original)).toEqual([early, ...later]);
			expect(await pollThrice(copy)).toEqual(later);
			expect(stand.traffic.log.filter(({ method }) => method === 'DELETE')).toEqual([]);
		});
	},
);

test('editing a filter of a "created" trigger loses no order made since its last poll', async () => {
	const trigger = await publish('inkressPollTrigger', { event: 'created' });
	const { id } = stand.sim.orders.add();
	letTimePass(30_000);
	await trigger.edit((node) => (node.parameters.filters = { includeTestOrders: true }));
	expect(await pollThrice(trigger)).toEqual([id]);
});

test.each(['inkressTrigger', 'inkressPollTrigger'])(
	'%s added to a published workflow starts one execution for its history',
	async (type) => {
		numbered(1800).forEach(() => stand.sim.orders.add({ status: PAID }));
		letTimePass(DAY);
		const trigger = await publish(type, {}, {}, 'update');
		await trigger.pollUntilIdle();
		expect([trigger.ran.length, trigger.inputs.length]).toEqual([0, 1]);
	},
);

test('an older order that is paid and shipped runs, though static data is lost before the second poll', async () => {
	const { publish, paySilently } = salesOn(stand);
	const order = stand.sim.orders.add();
	const trigger = await publish('inkressTrigger', {}, { polls: 'scheduler' });
	paySilently(order);
	stand.sim.orders.setStatus(order, SHIPPED);
	trigger.saved = {};
	expect(await pollThrice(trigger)).toEqual([order.id]);
});
