import { formUrl, importExamples } from '../../dev/examples.cts';
import { ROOT } from '../../dev/n8n/pack.cts';
import { chain, node } from '../../dev/n8n/workflows.cts';
import { Editor } from '../support/Editor.cts';
import { action } from '../support/parameters.cts';
import { RealN8n } from '../support/RealN8n.cts';
import { ScriptedModel } from '../support/ScriptedModel.cts';

const real = new RealN8n();
const editor = new Editor();
let examples;

async function withModel(nodes) {
	const { credentials } = await new ScriptedModel().start(real.api);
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

test('each example opens with all its nodes, its note and no warning', async () => {
	for (const [name, { id, nodes }] of Object.entries(examples)) {
		await editor.page.goto(`${editor.url}/workflow/${id}`);
		await editor.byId('sticky').waitFor();
		// The note is not a canvas node.
		await editor
			.byId('canvas-node')
			.nth(nodes.length - 2)
			.waitFor();
		await editor.screenshot(`example-${name}`);

		expect(await editor.byId('node-issues').count()).toBe(0);
	}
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
	const link = page.getByRole('link', { name: 'Pay JMD 1250.50' });
	await link.waitFor();
	await editor.screenshot('example-pay-link');

	const [payPage] = await Promise.all([context.waitForEvent('page'), link.click()]);
	await payPage.getByRole('button', { name: 'Pay' }).click();
	await payPage.getByText('Nothing left to pay').waitFor();
	expect(real.rows('orders')).toMatchObject([{ total: 1250.5, status: 3 }]);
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
