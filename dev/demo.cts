// npm start: a real n8n with the packed nodes, connected to the simulator.
import { formUrl, importExamples, orderThroughForm } from './examples.cts';
import { outputOf, OWNER } from './n8n/EditorApi.cts';
import { N8n } from './n8n/N8n.cts';
import { exitOnSignals } from './n8n/Process.cts';
import { waitFor } from './n8n/waiting.cts';
import { seedCatalogue } from './simulator/seed.cts';
import { Simulator } from './simulator/Simulator.cts';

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
	for (const { id } of [form, fulfilment]) await n8n.api.publish(id);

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

	console.log(`
  Editor     ${n8n.url}
  Login      ${OWNER.email} / ${OWNER.password}
  Simulator  ${simulator.url}

Try this:
  1. Open ${formUrl(n8n)}, fill it in and pay at the link. No real money moves.
  2. See the payment arrive: ${n8n.url}/workflow/${fulfilment.id}/executions
  3. Run the other examples, or add an Inkress node to a workflow of your own.

Press Ctrl-C to stop. Nothing is kept.`);
}

main().catch((error: unknown) => {
	console.error(error);
	process.exit(1);
});
