import { waitFor } from '../../dev/n8n/waiting.cts';
import { seedCatalogue } from '../../dev/simulator/seed.cts';
import { Editor } from '../support/Editor.cts';
import { RealN8n } from '../support/RealN8n.cts';

const real = new RealN8n();
const editor = new Editor();
const panelEntry = (name) => editor.byId('node-creator-item-name').getByText(name, { exact: true });

beforeAll(async () => {
	await real.start();
	// The builder starts with no credential.
	await real.api.call('DELETE', `/credentials/${real.credentialId}`);
	seedCatalogue(real.sim.world);
	await editor.open(real.n8n);
});
afterAll(async () => {
	await editor.screenshot('end');
	await editor.close();
	await real.stop();
});

async function startWorkflow() {
	await editor.page.goto(`${editor.url}/workflow/new`);
	await editor.byId('node-creator-plus-button').click();
}

async function addFromPanel(app, entry) {
	await editor.byId('node-creator-search-bar').fill('Inkress');
	await panelEntry(app).click();
	await panelEntry(entry).click();
	await editor.byId('node-parameters').waitFor();
}

async function connect() {
	const { page } = editor;
	await page.getByRole('button', { name: 'Connect to Inkress' }).click();
	await editor.choose('environment', 'Custom');
	for (const name of ['clientId', 'clientSecret', 'apiUrl', 'siteUrl', 'webhookSecret']) {
		await editor.parameter(name).locator('input').fill(real.sim.credential[name]);
	}
	expect(await editor.parameter('permissions').innerText()).toContain('Orders: Write');
	await editor.screenshot('credential');

	const [consent] = await Promise.all([
		page.waitForEvent('popup'),
		editor.byId('quick-connect-button').click(),
	]);
	await consent.getByText('webhooks:manage').waitFor();
	await consent.getByRole('button', { name: 'Approve' }).click();
	await editor.byId('editCredential-modal').waitFor({ state: 'hidden' });
}

async function expectOutput(text) {
	await editor.byId('output-panel').getByText(text).first().waitFor();
}

test('a new builder connects, sells a product and sees the payment arrive', async () => {
	const { page, context } = editor;
	await startWorkflow();
	await panelEntry('Trigger manually').click();
	await editor.byId('canvas-handle-plus').click();
	await addFromPanel('Inkress', 'Create order');
	await connect();

	await editor.choose('pricing', 'Products');
	await page.getByRole('button', { name: 'Add Product' }).click();
	await editor.byId('rlc-input').click();
	await editor.byId('rlc-search').fill('mug');
	await editor.byId('rlc-item').getByText('Teapot').waitFor({ state: 'hidden' });
	await editor.byId('rlc-item').getByText('Blue mug · JMD 1800').click();
	await editor.parameter('customerEmail').locator('input').fill('kay@example.test');
	await editor.parameter('customerEmail').locator('input').blur();
	await editor.byId('node-execute-button').click();
	await editor.byId('output-panel').locator('[data-test-id="radio-button-schema"]').click();
	await expectOutput('/pay/');
	await editor.screenshot('create-order');
	const payLink = /http\S+\/pay\/\S+/.exec(await editor.byId('output-panel').innerText())[0];

	await startWorkflow();
	await addFromPanel('Inkress', 'On order paid');
	await editor.byId('node-execute-button').click();
	await page.getByText('Listening for test event').waitFor();
	await editor.screenshot('listening');
	const payPage = await context.newPage();
	await payPage.goto(payLink);
	await payPage.getByRole('button', { name: 'Pay' }).click();
	await payPage.getByText('Nothing left to pay').waitFor();
	await page.bringToFront();

	await expectOutput('orders.paid');
	await expectOutput('kay@example.test');
	await editor.screenshot('arrived');
	expect(real.rows('orders')).toMatchObject([{ total: 1800, status: 3 }]);
	await waitFor('the test subscription to go', () => real.rows('webhook_urls').length === 0);
});

test('the saved credential opens with its permissions', async () => {
	await editor.byId('credential-edit-button').click();
	await editor.parameter('permissions').getByText('Webhooks: Manage').waitFor();
	expect(await editor.parameter('permissions').innerText()).not.toContain('Payouts');
});

test('a sample event arrives without a payment, and the poll trigger fetches a recent order', async () => {
	await startWorkflow();
	await addFromPanel('Inkress', 'On any order event');
	await editor.addOption('Send Sample When Testing');
	await editor.parameter('sendSample').getByRole('switch').locator('..').click();
	await editor.byId('node-execute-button').click();
	await expectOutput('sample@example.test');

	await startWorkflow();
	await addFromPanel('Inkress Poll', 'On order paid');
	await editor.byId('node-execute-button').click();
	await expectOutput('kay@example.test');
	expect(real.rows('orders')).toHaveLength(1);
});
