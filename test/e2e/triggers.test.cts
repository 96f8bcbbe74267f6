import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { postSigned } from '../../dev/simulator/byHand.cts';
import { action, ORDER } from '../support/parameters.cts';
import { triggerWorkflow, useRealN8n } from '../support/RealN8n.cts';

const real = useRealN8n();
const THREE = ['orders.paid', 'orders.refunded', 'financial_requests'];
const subscriptions = () => real.rows('webhook_urls');

async function post(text, more = {}) {
	const signing = { secret: real.sim.world.app.webhookSecret, id: 'event', ...more };
	return await postSigned(subscriptions()[0].url, text, signing);
}

test('a workflow creates an order, its link is paid, and a signed webhook starts another', async () => {
	const listener = await real.publish(triggerWorkflow());
	const [order] = await (await real.job(action('order.create', ORDER))).call();
	await fetch(order.payment_url, { method: 'POST' });

	expect(await real.reached(listener, 1)).toMatchObject([
		{
			event: 'orders.paid',
			source: 'webhook',
			order: { ...order, status: 'paid', payment_url: null },
		},
	]);
});

test('the signature is checked over the raw bytes, and oversized bodies are turned away', async () => {
	const workflow = await real.publish(triggerWorkflow());
	const text =
		'{ "event" :"orders.paid",\n\t"order":{"id":1,"total":10.50,"title":"caf\\u00e9 \\/ 🎉"} }';

	expect(await post(text, { secret: 'whsec_wrong' })).toBe(401);
	expect((await fetch(subscriptions()[0].url, { method: 'POST' })).status).toBe(401);
	expect(await post(JSON.stringify({ pad: 'x'.repeat(2 ** 20) }))).toBe(413);
	expect(await post(`{"event":"orders.paid","order":${'['.repeat(5000)}${']'.repeat(5000)}}`)).toBe(
		400,
	);
	expect(await post('{"event":"orders.shipped"}')).toBe(200);
	expect(await real.api.runs(workflow.id)).toEqual([]);
	expect(real.n8n.log).toContain('The signature is missing or does not match');

	expect(await post(text, { type: 'application/octet-stream' })).toBe(200);
	expect(await real.reached(workflow, 1)).toMatchObject([
		{ order: { total: 10.5, title: 'café / 🎉' } },
	]);
});

test('publishing five times leaves one subscription per event, and unpublishing none', async () => {
	const { id, nodes } = await real.publish(triggerWorkflow('inkressTrigger', { events: THREE }));
	for (let round = 0; round < 4; round++) {
		nodes[0].parameters.options = { includeTestPayments: round % 2 === 0 };
		await real.api.call('PATCH', `/workflows/${id}`, { nodes });
		if (round === 2) await real.n8n.setStaticData(id, {});
		await real.api.publish(id);
		expect(subscriptions().map(({ event }) => event)).toEqual(THREE);
	}
	await real.api.unpublish(id);
	expect(subscriptions()).toEqual([]);
});

test('listening in the editor gets a sample, and leaves the published subscription alone', async () => {
	const workflow = await real.publish(
		triggerWorkflow('inkressTrigger', { options: { sendSample: true } }),
	);
	const published = subscriptions();
	await real.api.runInEditor(workflow);
	expect(await real.reached(workflow, 1)).toMatchObject([{ event: 'orders.paid', test: true }]);
	await waitFor('the test subscription to go', () => subscriptions().length === 1);

	await real.api.runInEditor(workflow);
	expect(subscriptions()).toHaveLength(2);
	await real.api.call('DELETE', `/test-webhook/${workflow.id}`);
	await waitFor('the test subscription to go', () => subscriptions().length === 1);
	expect(subscriptions()).toEqual(published);
});

test('publishing fails and leaves nothing when a registration is refused, or the secret is blank', async () => {
	real.sim.traffic.fail(
		'POST /webhook_urls',
		{ status: 422, body: { data: 'No' } },
		Infinity,
		({ body }) => body.event === THREE[1],
	);
	const blankSecret = await real.connect({ webhookSecret: '' });
	await Promise.all([
		expect(real.publish(triggerWorkflow('inkressTrigger', { events: THREE }))).rejects.toThrow(
			'Could not subscribe to',
		),
		expect(real.publish(triggerWorkflow(), blankSecret)).rejects.toThrow("has no 'Webhook Secret'"),
	]);
	expect(subscriptions()).toEqual([]);
});

test('"Retry execution" runs a failed event again', async () => {
	const workflow = await real.publish(
		triggerWorkflow('inkressTrigger', {}, action('order.create', ORDER)),
	);
	real.sim.traffic.fail('POST /orders', { status: 400 });
	real.payNewOrder();
	const failed = await waitFor('the run', async () => (await real.api.runs(workflow.id))[0]);
	expect(outputOf(await real.api.retry(failed.id), 'Next')).toHaveLength(1);
});

test('a run of the Poll Trigger from the editor gives one recent record', async () => {
	const { id } = real.payNewOrder();
	const workflow = await real.create(triggerWorkflow('inkressPollTrigger', { event: 'paid' }));
	const execution = await real.api.execution(await real.api.runInEditor(workflow));
	expect(outputOf(execution, 'Next')).toMatchObject([{ id, status: 'paid' }]);
});
