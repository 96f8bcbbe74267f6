import { formUrl, importExamples } from '../../dev/examples.cts';
import { ROOT } from '../../dev/n8n/pack.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { chain, node } from '../../dev/n8n/workflows.cts';
import { seedCatalogue } from '../../dev/simulator/seed.cts';
import { Editor } from '../support/Editor.cts';
import { action } from '../support/parameters.cts';
import { RealN8n } from '../support/RealN8n.cts';
import { ScriptedModel } from '../support/ScriptedModel.cts';

const real = new RealN8n();
const editor = new Editor();
let examples;
let model;

async function withModel(nodes) {
	model = await new ScriptedModel().start(real.api);
	const { credentials } = model;
	const id = await real.api.createCredential(
		{ user: 'a', password: 'b' },
		'httpBasicAuth',
		'Website',
	);
	const needed = { 'Chat model': credentials, Chat: { httpBasicAuth: { id, name: 'Website' } } };
	return nodes.map((one) => ({ ...one, credentials: needed[one.name] ?? one.credentials }));
}

beforeAll(async () => {
	await editor.open((await real.start()).n8n);
	examples = await importExamples(real.n8n, real.credentialId);
	// The agent is the one example that needs another account.
	await real.api.call('PATCH', `/workflows/${examples['shop-agent'].id}`, {
		nodes: await withModel(examples['shop-agent'].nodes),
	});
});
afterAll(async () => {
	await editor.close();
	await real.stop();
});

test('each example opens with all its nodes, a note that fits and no warning', async () => {
	const overflowing = [];
	for (const [name, { id, nodes }] of Object.entries(examples)) {
		await editor.page.goto(`${editor.url}/workflow/${id}`, { timeout: 90_000 });
		await editor.byId('sticky').waitFor({ timeout: 90_000 });
		// The note is not a canvas node.
		await editor
			.byId('canvas-node')
			.nth(nodes.length - 2)
			.waitFor();
		await editor.screenshot(`example-${name}`);

		const spare = await editor.byId('sticky').evaluate((sticky) => {
			const text = [...sticky.querySelectorAll('p')].at(-1);
			return sticky.getBoundingClientRect().bottom - text.getBoundingClientRect().bottom;
		});
		if (spare < 0) overflowing.push(name);
		expect(await editor.byId('node-issues').count()).toBe(0);
	}
	expect(overflowing).toEqual([]);
});

test('a node that lacks a required value does show that warning', async () => {
	const start = node('Start', 'n8n-nodes-base.manualTrigger');
	const { id } = await real.create(chain('blank', start, action('order.create')));
	await editor.page.goto(`${editor.url}/workflow/${id}`);
	await editor.byId('node-issues').waitFor();
});

test('a customer fills in the form, follows its link and pays', async () => {
	const { page, context } = editor;
	await real.api.publish(examples['form-pay-link'].id);
	await page.goto(formUrl(real.n8n));
	await page.getByLabel('Email').fill('kay@example.test');
	await page.getByLabel('Amount in JMD').fill('1,250.50');
	await page.getByRole('button', { name: 'Submit' }).click();
	const link = page.getByRole('link', { name: 'Pay JMD 1,250.50' });
	await link.waitFor();
	await editor.screenshot('example-pay-link');

	const [payPage] = await Promise.all([context.waitForEvent('page'), link.click()]);
	await payPage.getByRole('button', { name: 'Pay' }).click();
	await payPage.getByText(/nothing left to pay/i).waitFor();
	expect(real.rows('orders')).toMatchObject([{ total: 1250.5, status: 3 }]);
});

test('a customer who orders is told what to change, and then gets the link while the run waits', async () => {
	const { page } = editor;
	const shop = await real.shop();
	seedCatalogue(shop.sim.world);
	const { id } = (await importExamples(real.n8n, shop.credentialId, /wait/))['pay-and-wait'];
	await real.api.publish(id);
	const order = async (quantity) => {
		await page.goto(formUrl(real.n8n, 'order'));
		await page.getByLabel('Email').fill('kay@example.test');
		await page.getByLabel('Product').selectOption('Teapot');
		await page.getByLabel('Quantity').fill(quantity);
		await page.getByRole('button', { name: 'Submit' }).click();
	};
	await order('0');
	await page.getByText('Please go back, change it').waitFor();
	await editor.screenshot('example-order-refused');
	expect((await real.ended((await real.api.listExecutions(id))[0])).status).toBe('error');

	await order('2');
	const link = page.getByRole('link', { name: 'Pay JMD 14,800.00' });
	await link.waitFor();
	await editor.screenshot('example-order-link');
	const lastNodes = async () =>
		(await real.api.executions(id)).map(({ data }) => data.resultData.lastNodeExecuted);
	await waitFor('the wait', async () => (await lastNodes())[1] === 'Wait for payment');
	expect(await link.isVisible()).toBe(true);
});

test("a builder chats with the agent in the editor, and it sees only the test customer's orders", async () => {
	const { page } = editor;
	for (const email of ['customer@example.test', 'lee@example.test'])
		real.sim.orders.add({ customer: { email } });
	model.script([[['My_orders', {}]]]);
	await page.goto(`${editor.url}/workflow/${examples['shop-agent'].id}`);
	await page.getByRole('button', { name: 'Open chat' }).last().click();
	await editor.byId('chat-input').fill('What did I order?');
	await editor.byId('chat-input').press('Enter');
	await page.locator('.chat-message-from-bot').getByText('Done').waitFor();
	await editor.screenshot('example-agent-chat');
	expect(model.told.join().match(/\w+@example\.test/g)).toContain('customer@example.test');
	expect(model.told.join()).not.toContain('lee@');
});

test('a merchant who is signed in uploads the sample price list, sees the changes and confirms them', async () => {
	const { page } = editor;
	await real.api.publish(examples['price-list-import'].id);
	await page.goto(formUrl(real.n8n, 'price-list'));
	await page.getByRole('button', { name: 'Allow access' }).click();
	await page.getByLabel('File').setInputFiles(`${ROOT}/examples/price-list.csv`);
	await page.getByRole('button', { name: 'Show what would change' }).click();
	await page.getByText('nothing has been changed yet: 3 new').waitFor();
	await editor.screenshot('example-import-preview');
	expect(real.rows('products')).toEqual([]);
	await page.getByRole('button', { name: 'Change the catalogue' }).click();
	await page.getByText('Import finished').waitFor();
	await page.getByText('3 new, 0 changed, 0 unchanged, 0 skipped, 0 refused').waitFor();
	await editor.screenshot('example-imported');
	expect(
		real
			.rows('products')
			.map(({ data }) => data.sku)
			.sort(),
	).toEqual(['001', '002', '004']);
});
