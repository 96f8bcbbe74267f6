// Writes in a run that one of our triggers started take their keys from its events.
import { chain, node } from '../../../../dev/n8n/workflows.cts';
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ duplicateOrderReference: 'accept', maxAttempts: 1 });
beforeEach(() => skipPauses());
const CONTINUE = { onError: 'continueRegularOutput' };
const payouts = () => stand.rows('financial_requests');

const told = (error) => `${error?.message} | ${error?.description}`;

describe('in a run that a trigger started', () => {
	const { publish, pay, paySilently } = salesOn(stand);
	const create = (name = 'Inkress') => ({
		...action('order.create', { ...ORDER, additionalFields: { title: '={{ Math.random() }}' } }),
		name,
	});
	const made = () => stand.rows('orders').filter(({ total }) => total === ORDER.total);

	test.each(['inkressTrigger', 'inkressPollTrigger'])(
		'retrying a crashed run of %s makes no second order, also a day later',
		async (type) => {
			const trigger = await publish(type, {}, { steps: [create()] });
			await pay();
			await trigger.poll();
			const crashed = trigger.inputs.at(-1);
			for (const pause of [0, 2 * DAY]) {
				letTimePass(pause);
				processMemory.clear();
				expect(await trigger.runWith(crashed, 'retry')).toMatchObject([{ id: made()[0].id }]);
			}
			expect(made()).toHaveLength(1);
		},
	);

	test('events that ran one by one make no second order when they run again as one batch', async () => {
		const trigger = await publish(
			'inkressTrigger',
			{},
			{ steps: [node('Between', 'pass'), create()] },
		);
		for (let sale = 0; sale < 3; sale++) await pay();
		const again = await trigger.runWith(trigger.inputs.slice(1).flat().reverse(), 'retry');
		expect(again.map(({ id }) => id).reverse()).toEqual(made().map(({ id }) => id));
	});

	test('other workflows, nodes, events and editor runs make orders of their own', async () => {
		const steps = [create(), create('Second')];
		const [first, second] = [
			await publish('inkressPollTrigger', {}, { steps }),
			await publish('inkressPollTrigger', {}, { steps }),
		];
		paySilently();
		paySilently();
		await Promise.all([first.poll(), second.poll()]);
		expect(made()).toHaveLength(8);
		for (let run = 0; run < 2; run++) await first.pollInEditor();
		expect(made()).toHaveLength(12);
	});

	test('and so does each turn of a loop', async () => {
		const draft = chain(
			'loop',
			node('Start', 'n8n-nodes-inkress.inkressTrigger'),
			create(),
			node('Again', 'loop', { value: 3 }),
		);
		draft.connections.Again = draft.connections.Start;
		await stand.runDraft(draft, [{ event: 'orders.paid' }]);
		expect(made()).toHaveLength(3);
	});
});

test("a loop turn does not take over the last turn's items, even after a failed one", async () => {
	const draft = chain(
		'loop',
		node('Start', 'pass'),
		action('order.create', { ...ORDER, options: { concurrency: 1 } }, CONTINUE),
		node('Again', 'loop', { value: 2 }),
	);
	draft.connections.Again = draft.connections.Start;
	stand.failInTurn(undefined, { status: 400 });
	await stand.runDraft(draft, numbered(2));
	expect(stand.rows('orders')).toHaveLength(3);
});

describe('in a run that a trigger started', () => {
	const { publish, pay } = salesOn(stand);
	async function crashedRun(step) {
		const trigger = await publish('inkressPollTrigger', {}, { steps: [step] });
		const orderId = await pay();
		await trigger.poll();
		processMemory.clear();
		const input = trigger.inputs.at(-1);
		const retry = async () => await trigger.runWith(input, 'retry').catch((error) => error);
		return { trigger, orderId, retry };
	}

	test("a crashed run's retry gets its order line back although $now is in the metadata", async () => {
		const { id } = stand.sim.orders.add();
		const { retry } = await crashedRun(
			action('orderLine.create', {
				orderId: byId(id),
				name: 'Gift wrap',
				quantity: 1,
				total: 200,
				additionalFields: { metadata: '={{ { at: $now.toISO() } }}' },
			}),
		);
		const [line] = stand.rows('order_lines');
		letTimePass(60_000);
		const result = await retry();
		expect(Array.isArray(result) ? result : told(result)).toMatchObject([{ id: line.id }]);
	});

	test("a crashed run's retry that cannot reach Inkress does not say that nothing was written", async () => {
		const { retry } = await crashedRun(action('payout.create', stand.payout()));
		expect(payouts()).toHaveLength(1);
		stand.traffic.rules.push(() => 'html-502');
		expect(told(await retry())).not.toContain('Nothing was written');
	});

	test('reading a lost batch again with a Start Date makes no second payout', async () => {
		const startDate = new Date(Date.now() - 60_000).toISOString();
		const { trigger } = await crashedRun(action('payout.create', stand.payout()));
		letTimePass(10 * MINUTE);
		await trigger.edit(({ parameters }) => (parameters.filters = { startDate }));
		await trigger.pollUntilIdle();
		expect(trigger.ran).toHaveLength(2);
		expect(payouts().map(({ reference_id }) => reference_id)).toHaveLength(1);
	});
});
