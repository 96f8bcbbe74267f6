// Opens what commit 5df72f6 stored. That code made saved-format-2.json, which must never be edited.
import * as keys from '../../../nodes/Inkress/triggers/dedupe/storedKeys';
import { DAY, holdTimers, MINUTE } from '../../support/clock.cts';
import { buildWorkflow, duplicateStore } from '../../support/engine.cts';
import { byId } from '../../support/parameters.cts';
import { PAID, pollThrice, salesOn } from '../../support/sales.cts';
import { restoreInkress, useSampleAddress } from '../../support/samples.cts';
import { useStand } from '../../support/Stand.cts';
import { Waits } from '../../support/Waits.cts';
import saved from './saved-format-2.json';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => {
	useSampleAddress(stand);
	holdTimers(MINUTE);
});

const ordersSent = () =>
	stand.traffic.to('POST /orders').map(({ key, body }) => ({ key, reference: body.reference_id }));

function restoreTrigger(sample) {
	const { workflowId, node, steps, staticData, duplicateList = [] } = structuredClone(sample);
	restoreInkress(stand, sample.inkress);
	duplicateStore.rows.set(`${workflowId}:${node.id}`, duplicateList);
	return salesOn(stand).make('', {}, { node, steps, row: { id: workflowId, staticData } });
}

test.each(Object.entries(saved.triggers))('%s goes on where it stopped', async (_name, sample) => {
	const trigger = await restoreTrigger(sample).publish(sample.activation);
	expect(sample.due).not.toEqual([]);
	expect((await pollThrice(trigger)).sort()).toEqual([...sample.due].sort());
});

test('every kind of key on the duplicate list is spelled as it was', () => {
	const event = { keys: ['name'], batch: 'batch' };
	expect([
		keys.paymentKey('scope', 1),
		keys.probablyOldKey('scope', 1),
		keys.changeKey('scope', [1, 2, 'rev']),
		keys.reminderKey('scope', 1, 24),
		keys.baselineKeyOf('scope', 'filters'),
		keys.passedKey(event, 'all'),
		...[keys.polledKey, keys.startedKey, keys.finishedKey].map((keyOf) => keyOf(event)),
	]).toEqual([
		'paid:scope:1',
		'unsure:scope:1',
		'change:scope:1,2,rev',
		'unpaid:scope:1:24',
		'watch:scope:filters',
		'passed:batch:all',
		'polled:name',
		'started:name',
		'finished:name',
	]);
});

test.each(Object.entries(saved.queued))('%s writes under the same key', async (_name, sample) => {
	await restoreTrigger(sample).runWith(sample.items, sample.mode);
	expect(ordersSent()).toEqual(sample.writes);
});

test('a failed execution is finished under its keys, without its finished item', async () => {
	const { workflow, data, inkress, writes } = structuredClone(saved.failedExecution);
	restoreInkress(stand, inkress);
	const { items } = await stand.execute(stand.build(workflow), data, 'retry');
	expect(items.map(({ total }) => total)).toEqual([1000, 2000, 3000]);
	expect(ordersSent()).toEqual(writes);
});

test.each([
	['is paid', PAID, { paid: true }],
	['stays unpaid', 1, { details: { kind: 'not_paid' } }],
])('a waiting execution ends when its order %s', async (_what, status, result) => {
	const { executions, inkress } = structuredClone(saved.waitingExecutions);
	restoreInkress(stand, inkress);
	const waits = new Waits(stand);
	for (const { callerId, waitTill, workflow, ...execution } of executions) {
		waits.executions.push({
			...execution,
			caller: waits.executions[callerId],
			waitTill: new Date(waitTill),
			build: () => buildWorkflow(workflow),
		});
	}
	stand.sim.orders.setStatus(stand.rows('orders')[0], status);
	await waits.letPass(DAY + MINUTE);
	expect(waits.result.items).toMatchObject([result, { details: { kind: 'invalid_value' } }]);
});

describe("what the pack keeps in Inkress's records", () => {
	const { row, productKey, inkress } = saved.records;

	test('gives the pay link of an order, and shows that a product is unchanged', async () => {
		restoreInkress(stand, structuredClone(inkress));
		const [{ id, meta_data }] = inkress.orders;
		expect(await stand.one('order.get', { orderId: byId(id) })).toMatchObject({
			payment_url: meta_data.n8n_pay_link.payment_url,
		});
		expect(await stand.one('product.upsert', row)).toMatchObject({ change: 'unchanged' });
	});

	test('has the same key for the same SKU', async () => {
		await stand.one('product.upsert', row);
		expect(stand.traffic.to('POST /products')).toMatchObject([{ key: productKey }]);
	});
});
