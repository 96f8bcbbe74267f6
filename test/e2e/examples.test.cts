import { importExamples, orderThroughForm } from '../../dev/examples.cts';
import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { useRealN8n } from '../support/RealN8n.cts';

const real = useRealN8n();
let examples;
beforeAll(async () => (examples = await importExamples(real.n8n, real.credentialId)));

async function run(name, lastNode) {
	const execution = await real.api.execution(await real.api.runInEditor(examples[name]));
	expect(execution.data.resultData.error).toBeUndefined();
	return outputOf(execution, lastNode);
}

test('each example has a note, needs no other credential and can be published', async () => {
	expect(Object.keys(examples)).toHaveLength(6);
	for (const [name, { id, nodes }] of Object.entries(examples)) {
		expect(nodes.map(({ type }) => type)).toContain('n8n-nodes-base.stickyNote');
		expect(new Set(nodes.flatMap(({ credentials = {} }) => Object.keys(credentials)))).toEqual(
			new Set([name === 'retry-crashed-run' ? 'n8nApi' : 'inkressOAuth2Api']),
		);
		await real.api.publish(id);
	}
});

test('an order from the form is paid, fulfilled, reconciled and reported', async () => {
	const { 'form-pay-link': form, 'paid-order-fulfilment': fulfilment } = examples;
	for (const { id } of [form, fulfilment]) await real.api.publish(id);
	real.sim.orders.add();

	await fetch(await orderThroughForm(real.n8n, form, ['kay@example.test', '3,250.50', '']), {
		method: 'POST',
	});
	const fulfilled = await waitFor(
		'fulfilment',
		async () => (await real.api.runs(fulfilment.id))[0],
	);

	expect(outputOf(fulfilled, 'Mark as prepared')).toMatchObject([
		{ status: 'prepared', total: 3250.5 },
	]);
	expect(await run('nightly-reconciliation', 'Add up')).toEqual([
		{ currency: 'JMD', status: 'prepared', count_id: 1, sum_total: 3250.5 },
	]);
	expect(await run('balance-report', 'Report')).toEqual([
		{ currency: 'USD', available: 250, pending: 0, brought_in_by_this_app: 0 },
		{ currency: 'JMD', available: 44250.75, pending: 0, brought_in_by_this_app: 3250.5 },
	]);
});

test('the weekly payout waits for the threshold, and cannot pay twice in one week', async () => {
	const wallet = real.rows('financial_accounts').find(({ name }) => name === 'JMD wallet');
	wallet.data.balance = 9000;
	expect(await run('weekly-payout', 'Request payout')).toEqual([]);

	wallet.data.balance = 30_000;
	await Promise.all([
		run('weekly-payout', 'Request payout'),
		run('weekly-payout', 'Request payout'),
	]);
	wallet.data.balance = 50_000;
	real.sim.idempotency.forget();

	expect(await run('weekly-payout', 'Request payout')).toEqual([]);
	expect(real.rows('financial_requests')).toMatchObject([
		{ total: 30_000, reference_id: expect.stringMatching(/^payout-\d{4}-W\d\d$/) },
	]);
});
