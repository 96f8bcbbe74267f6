// Replacing a trigger node, and restoring a version that had another.
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { ids, LATEST, PAID, pollThrice, salesOn, SHIPPED } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { make, publish, pay, paySilently, setStatus } = salesOn(stand);
const TYPES = LATEST.map(([type]) => type);
const PAIRS = TYPES.flatMap((before) => TYPES.map((after) => [before, after]));
const ranIn = (...triggers) => ids(triggers.flatMap(({ ran }) => ran)).sort();

async function replace(first, type, activation = 'update') {
	const second = make(type, {}, { row: first.row });
	second.node.name = 'Another';
	return await second.publish(activation);
}

describe.each(PAIRS)('%s, and then %s', (before, after) => {
	test('going back to the first repeats nothing that the second ran, and loses nothing', async () => {
		paySilently();
		const first = await publish(before);
		const paid = [await pay(), paySilently()];
		await first.unpublish();
		const second = await replace(first, after);
		for (let day = 0; day < 5; day++) {
			paid.push(await pay());
			letTimePass(DAY);
			await second.poll();
		}
		paid.push(await pay(), paySilently());
		await second.unpublish();
		await first.publish('update');
		await pollThrice(first);
		expect(ranIn(first, second)).toEqual(paid);

		first.saved = {};
		await first.restart();
		await pollThrice(first);
		expect(ranIn(first, second)).toEqual(paid);
	});

	test('a replacement in a pause, with a restart, runs what was paid while disconnected', async () => {
		const first = await publish(before);
		const paid = [await pay()];
		await first.poll();
		await first.unpublish();
		processMemory.clear();
		await first.publish('update');
		stand.sim.grants.disconnect();
		paid.push(await pay());
		await first.unpublish();
		processMemory.clear();
		stand.connect();
		letTimePass(HOUR);
		const second = await replace(first, after, 'activate');
		await pollThrice(second);
		expect(ranIn(first, second)).toEqual(paid);
	});
});

test('a trigger that went long ago leaves a new one no backlog', async () => {
	const first = await publish('inkressPollTrigger');
	await first.unpublish();
	letTimePass(10 * DAY);
	await pay();
	letTimePass(10 * DAY);
	expect(await pollThrice(await replace(first, 'inkressPollTrigger'))).toEqual([]);
});

test('a trigger that is turned off counts as gone', async () => {
	const first = await publish('inkressPollTrigger');
	const id = await pay();
	letTimePass(MINUTE);
	first.node.disabled = true;
	expect(await pollThrice(await replace(first, 'inkressTrigger'))).toEqual([id]);
});

test.each(['paid', 'created'])(
	'going back to a version that had a Start Date repeats no %s order',
	async (event) => {
		const filters = { startDate: new Date(Date.now() - DAY).toISOString() };
		const paid = [paySilently()];
		const trigger = await publish('inkressPollTrigger', { event, filters });
		await trigger.edit(({ parameters }) => (parameters.filters = {}));
		for (let day = 0; day < 5; day++) {
			paid.push(await pay());
			letTimePass(DAY);
			await trigger.poll();
		}
		await trigger.edit(
			({ parameters }) => (parameters.filters = filters),
			async () => paid.push(await pay()),
		);
		expect(await pollThrice(trigger)).toEqual(paid);
	},
);

test('a trigger that is added does not take over what a replacement has, while that watches another business', async () => {
	const first = await publish('inkressPollTrigger');
	await first.unpublish();
	const second = await replace(first, 'inkressPollTrigger');
	await pay();
	stand.connect({ id: second.credentialId, merchantId: 184 });
	await second.poll();
	stand.connect({ id: second.credentialId });
	letTimePass(MINUTE);
	const added = make('inkressPollTrigger', {}, { row: first.row });
	added.node.name = 'Added';
	expect(await pollThrice(await added.publish('update'))).toEqual([]);
});

test('without the delivery log, a replacement just after a restart repeats no webhook', async () => {
	stand.sim.world.behaviour.deliveryLog = 401;
	const first = await publish('inkressTrigger');
	const id = await pay();
	await first.restart();
	await first.unpublish();
	const second = await replace(first, 'inkressPollTrigger');
	await pollThrice(second);
	expect(ranIn(first, second)).toEqual([id]);
});

test('a replacement does not repeat a payment whose webhook failed again after it had run', async () => {
	const first = await publish('inkressTrigger', {}, { isDown: true });
	const order = stand.sim.orders.add();
	await pay(order);
	await first.poll();
	await first.restart();
	await setStatus(order, SHIPPED, PAID);
	await first.unpublish();
	const second = await replace(first, 'inkressPollTrigger');
	await pollThrice(second);
	expect(ranIn(first, second)).toEqual([order.id]);
});

test('a replacement just after a restart does not repeat the last batch that was caught up', async () => {
	const first = await publish('inkressTrigger', {}, { polls: 'scheduler' });
	const id = paySilently();
	await pollThrice(first);
	await first.restart();
	await first.unpublish();
	const second = await replace(first, 'inkressPollTrigger');
	await pollThrice(second);
	expect(ranIn(first, second)).toEqual([id]);
});

test('a trigger does not take over from one that was added beside it', async () => {
	const first = await publish('inkressPollTrigger');
	const added = await replace(first, 'inkressPollTrigger');
	const id = await pay();
	letTimePass(DAY);
	expect([await pollThrice(added), await pollThrice(first)]).toEqual([[id], [id]]);
});

test('a replacement runs the payments that the first trigger left while it was on the wrong business', async () => {
	const first = await publish('inkressPollTrigger');
	stand.connect({ id: first.credentialId, merchantId: 184 });
	await first.poll();
	const id = await pay();
	letTimePass(MINUTE);
	stand.connect({ id: first.credentialId });
	await first.unpublish();
	expect(await pollThrice(await replace(first, 'inkressTrigger'))).toEqual([id]);
});
