// npm start: a real n8n with the packed nodes, connected to the simulator.
import { formUrl, importExamples, orderThroughForm, submitForm } from './examples.cts';
import { outputOf, OWNER } from './n8n/EditorApi.cts';
import { N8n } from './n8n/N8n.cts';
import { exitOnSignals } from './n8n/Process.cts';
import { waitFor } from './n8n/waiting.cts';
import { seedCatalogue } from './simulator/seed.cts';
import { Simulator } from './simulator/Simulator.cts';

const PUBLISHED = [
	'pay-and-wait',
	'sales-ledger',
	'price-list-import',
	'form-pay-link',
	'paid-order-fulfilment',
];

async function main(): Promise<void> {
	exitOnSignals();
	const simulator = await Simulator.start();
	seedCatalogue(simulator.world);
	console.log('Starting n8n ...');
	const n8n = await N8n.launch({ port: 5678 });

	console.log('Connecting to the Inkress simulator by OAuth, and importing the examples ...');
	const examples = await importExamples(
		n8n,
		await n8n.api.connect(await n8n.api.createCredential(simulator.credential)),
	);
	const { 'form-pay-link': form, 'paid-order-fulfilment': fulfilment } = examples;
	for (const name of PUBLISHED) await n8n.api.publish(examples[name].id);
	// It stays unpaid, for the reminders and the agent to find.
	await submitForm(n8n, 'order', ['customer@example.test', 'Teapot', '2']);

	const payLink = await orderThroughForm(n8n, form, [
		'customer@example.test',
		'3,250.50',
		'Two mugs',
	]);
	console.log(`"${form.name}" created an order. Paying it at ${payLink} ...`);
	await fetch(payLink, { method: 'POST' });
	const run = await waitFor('the webhook', async () => (await n8n.api.runs(fulfilment.id))[0]);
	const [order] = outputOf(run, 'Mark as prepared');
	console.log(
		`A signed orders.paid webhook started "${fulfilment.name}". Order ${String(order.id)} is now ${String(order.status)}.`,
	);

	const unpaid = await waitFor('the unpaid order', () =>
		simulator.world.rows('orders').find(({ status }) => status === 1),
	);
	const unpaidLink = `${simulator.url}/pay/${String(unpaid.uid)}`;
	console.log(`
  Editor     ${n8n.url}
  Login      ${OWNER.email} / ${OWNER.password}
  Simulator  ${simulator.url}

Try this:
  1. Open ${formUrl(n8n)}, fill it in and pay at the link. No real money moves.
  2. See the payment arrive: ${n8n.url}/workflow/${fulfilment.id}/executions
  3. An order from ${formUrl(n8n, 'order')} is waiting. Pay it at ${unpaidLink}
     and within a minute it is delivered: ${n8n.url}/workflow/${examples['pay-and-wait'].id}/executions
  4. Find both sales in the data table "Inkress sales".
  5. Once signed in, upload examples/price-list.csv at ${formUrl(n8n, 'price-list')}
  6. Run the other examples from the editor. The shop agent needs a model credential of yours.

Press Ctrl-C to stop. Nothing is kept.`);
}

main().catch((error: unknown) => {
	console.error(error);
	process.exit(1);
});
