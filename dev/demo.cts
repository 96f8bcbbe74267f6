// npm start: a real n8n with the packed nodes, connected to the simulator.
import { formUrl, importExamples, submitForm } from './examples.cts';
import { LaunchError } from './n8n/commands.cts';
import { outputOf, OWNER, type StoredWorkflow } from './n8n/EditorApi.cts';
import { N8n } from './n8n/N8n.cts';
import { exitOnSignals } from './n8n/Process.cts';
import { waitFor } from './n8n/waiting.cts';
import { seedCatalogue } from './simulator/seed.cts';
import { Simulator } from './simulator/Simulator.cts';
import type { Row } from './simulator/world.cts';

const PUBLISHED = [
	'pay-and-wait',
	'sales-ledger',
	'price-list-import',
	'form-pay-link',
	'paid-order-fulfilment',
];
/** The reminder example writes after 24 hours. */
const OVERDUE_MS = 25 * 3_600_000;

/** Orders through the pay link example as a customer's browser does, so that its run ends. */
async function placeOrder(
	n8n: N8n,
	{ world }: Simulator,
	form: StoredWorkflow,
	answers: string[],
): Promise<Row> {
	const before = world.rows('orders').length;
	const lastPage = await submitForm(n8n, 'pay', answers);
	const order = await waitFor('the order', () => world.rows('orders')[before]);
	// The run stops at the form's last page, and goes on when that page posts to its own address.
	await n8n.api.executions(form.id);
	if (lastPage) await fetch(lastPage, { method: 'POST', body: new FormData() });
	return order;
}

function printSteps(
	n8n: N8n,
	simulator: Simulator,
	examples: Record<string, StoredWorkflow>,
): void {
	const workflow = (name: string): string => `${n8n.url}/workflow/${examples[name].id}`;
	console.log(`
  Editor     ${n8n.url}
  Login      ${OWNER.email} / ${OWNER.password}
  Simulator  ${simulator.url}   (its orders, and the values for a credential of your own)

Sign in to the editor, and then try this. No real money moves.
  1. Fill in ${formUrl(n8n)}, open the link that it gives you, and click Pay.
  2. See the payment arrive: ${workflow('paid-order-fulfilment')}/executions
  3. Order a teapot at ${formUrl(n8n, 'order')} and pay for it. Its run waits until you do,
     and goes on about a minute later: ${workflow('pay-and-wait')}/executions
  4. Find the sales under Overview, Data tables, "Inkress sales".
  5. An order from yesterday is still unpaid. To see its reminder, click Execute workflow at
     ${workflow('unpaid-reminders')}
  6. Upload examples/price-list.csv at ${formUrl(n8n, 'price-list')}
  7. Run the other examples from the editor. The shop agent needs a model credential of yours.

Press Ctrl-C to stop. Nothing is kept.`);
}

async function main(): Promise<void> {
	exitOnSignals();
	const simulator = await Simulator.start();
	seedCatalogue(simulator.world);
	const n8n = await N8n.launch({
		port: 5678,
		prepare: async () => console.log('Starting n8n (about half a minute) ...'),
	});

	console.log('Connecting to the Inkress simulator by OAuth, and importing the examples ...');
	const examples = await importExamples(
		n8n,
		await n8n.api.connect(await n8n.api.createCredential(simulator.credential)),
	);
	const { 'form-pay-link': form, 'paid-order-fulfilment': fulfilment } = examples;
	for (const name of PUBLISHED) await n8n.api.publish(examples[name].id);

	// No step pays this one, so the reminders and the agent always have an unpaid order to find.
	const unpaid = await placeOrder(n8n, simulator, form, [
		'customer@example.test',
		'6,000',
		'Pottery class',
	]);
	unpaid.inserted_at = new Date(Date.now() - OVERDUE_MS).toISOString();

	const sale = await placeOrder(n8n, simulator, form, [
		'customer@example.test',
		'3,250.50',
		'Two mugs',
	]);
	const payLink = `${simulator.url}/pay/${String(sale.uid)}`;
	console.log(`"${form.name}" created an order. Paying it at ${payLink} ...`);
	await fetch(payLink, { method: 'POST' });
	const run = await waitFor('the webhook', async () => (await n8n.api.runs(fulfilment.id))[0]);
	const [order] = outputOf(run, 'Mark as prepared');
	console.log(
		`A signed orders.paid webhook started "${fulfilment.name}". Order ${String(order.id)} is now ${String(order.status)}.`,
	);

	printSteps(n8n, simulator, examples);
}

main().catch((error: unknown) => {
	console.error(error instanceof LaunchError ? error.message : error);
	process.exit(1);
});
