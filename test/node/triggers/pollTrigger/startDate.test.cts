import { DAY, HOUR, letTimePass, MINUTE } from '../../../support/clock.cts';
import {
	forgetAllKeys,
	loseEverything,
	PAID,
	pollThrice,
	salesOn,
	SHIPPED,
} from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
const { publish, pay, setStatus } = salesOn(stand);

describe('a Poll Trigger with a Start Date', () => {
	const startingAt = (offset) => ({ startDate: new Date(Date.now() + offset).toISOString() });

	test.each(['paid', 'created', 'updated'])(
		'repeats no %s order when renamed, lost or cleared, and reads again for a new date',
		async (event) => {
			const { id } = stand.sim.orders.add({ status: PAID });
			const trigger = await publish('inkressPollTrigger', { event, filters: startingAt(-DAY) });
			await trigger.edit((node) => (node.name = 'Renamed'));
			await loseEverything(trigger);
			expect(await pollThrice(trigger)).toEqual([id]);

			await trigger.edit((node) => (node.parameters.filters = startingAt(-2 * DAY)));
			await trigger.edit((node) => (node.parameters.filters = {}));
			expect(await pollThrice(trigger)).toEqual([id, id]);
		},
	);

	test('does not read the date again when its event is changed and changed back', async () => {
		const { id } = stand.sim.orders.add({ status: PAID });
		const trigger = await publish('inkressPollTrigger', { filters: startingAt(-DAY) });
		await trigger.edit(({ parameters }) => (parameters.event = 'created'));
		expect(await pollThrice(trigger)).toEqual([id, id]);

		await forgetAllKeys(trigger);
		await trigger.edit(({ parameters }) => (parameters.event = 'paid'));
		const next = await pay();
		expect(await pollThrice(trigger)).toEqual([id, id, next]);
	});

	test('fires for an order made before a future date and paid after it, and not for one paid before', async () => {
		const trigger = await publish('inkressPollTrigger', { filters: startingAt(DAY) });
		const [early, late] = [stand.sim.orders.add(), stand.sim.orders.add()];
		await pay(early);
		await trigger.poll();
		letTimePass(2 * DAY);
		await pay(late);
		await setStatus(early, SHIPPED);
		expect(await pollThrice(trigger)).toEqual([late.id]);
	});

	test('a Start Date of {{ $today }} runs an order paid just before midnight', async () => {
		const trigger = await publish('inkressPollTrigger', {
			filters: { startDate: '={{ $today }}' },
		});
		// Midnight in the harness's zone, Jamaica, is 05:00 UTC.
		letTimePass(2 * DAY - ((Date.now() - 5 * HOUR) % DAY) - 30_000);
		await trigger.poll();
		const id = await pay();
		letTimePass(MINUTE);
		expect(await pollThrice(trigger)).toEqual([id]);
	});

	test('an order paid before a future Start Date does not run after a restart', async () => {
		const startDate = new Date(Date.now() + DAY).toISOString();
		const trigger = await publish('inkressPollTrigger', { filters: { startDate } });
		const order = stand.sim.orders.add();
		await pay(order);
		await trigger.poll();
		letTimePass(2 * DAY);
		stand.sim.orders.setStatus(order, SHIPPED);
		await trigger.poll();
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([]);
	});

	test('a backfill survives n8n dying before it stored the first batch', async () => {
		const { id } = stand.sim.orders.add({ status: PAID });
		const startDate = new Date(Date.now() - DAY).toISOString();
		const die = { runWith: async () => [] };
		const trigger = await publish('inkressPollTrigger', { filters: { startDate } }, die);
		delete trigger.runWith;
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([id]);
	});
});
