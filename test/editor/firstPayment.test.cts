// Follows docs/first-payment.md in the editor, with a test for each of its parts.
import { readFileSync } from 'node:fs';

import { waitFor } from '../../dev/n8n/waiting.cts';
import { seedCatalogue } from '../../dev/simulator/seed.cts';
import { Editor } from '../support/Editor.cts';
import { RealN8n } from '../support/RealN8n.cts';

const real = new RealN8n();
const editor = new Editor();
const PARTS = readFileSync('docs/first-payment.md', 'utf8')
	.split(/^## (?=\d)/m)
	.slice(1);
/** The parts of the window that the page's pictures show. */
const PANEL = { x: 375, y: 316, width: 780, height: 300 };
const FORM = { x: 375, y: 66, width: 800, height: 550 };
let page;
let payLink;

beforeAll(async () => {
	await real.start();
	// The builder starts with no credential.
	await real.api.call('DELETE', `/credentials/${real.credentialId}`);
	seedCatalogue(real.sim.world);
	({ page } = await editor.open(real.n8n, { width: 1200, height: 760 }));
});
afterAll(async () => {
	await editor.screenshot('first-payment-end');
	await editor.close();
	await real.stop();
});

const button = (name) => page.getByRole('button', { name, exact: true });
const text = (words) => page.getByText(words).filter({ visible: true }).first();
const panelEntry = (name) => editor.byId('node-creator-item-name').getByText(name, { exact: true });
const output = () => editor.byId('output-panel');

/** A field is found by its stored name, and must have the label that the page gives it. */
async function field(name, label) {
	const labelled = editor.parameter(name).locator('xpath=ancestor::*[.//label][1]');
	await labelled
		.getByText(new RegExp(`^\\s*${label}\\W*$`))
		.first()
		.waitFor();
	return editor.parameter(name);
}

async function fill(name, label, value) {
	const input = (await field(name, label)).locator('input');
	await input.fill(value);
	await input.blur();
}

async function addFromPanel(app, entry, picture) {
	await editor.byId('node-creator-search-bar').fill('Inkress');
	await panelEntry(app).click();
	if (picture) await editor.screenshot(picture, page, PANEL);
	await panelEntry(entry).click();
	await editor.byId('node-parameters').waitFor();
}

async function pay(link) {
	const payPage = await editor.context.newPage();
	await payPage.goto(link);
	await payPage.getByRole('button', { name: 'Pay' }).click();
	await payPage.getByRole('heading', { name: 'Paid' }).waitFor();
	await payPage.close();
}

async function shownPayLink() {
	await output().getByText('/pay/').first().waitFor();
	return /http\S+\/pay\/[\w-]+/.exec(await output().innerText())[0];
}

describe('Your first payment', () => {
	const followed = [];

	/** The steps pass each name through `bold`. Those must be the part's bold names, in its order. */
	function part(heading, steps) {
		followed.push(heading);
		test(heading, async () => {
			const used = [];
			await steps((name) => (used.push(name), name));
			const words = PARTS.find((one) => one.startsWith(`${heading}\n`));
			expect(used).toEqual([...words.matchAll(/\*\*(.+?)\*\*/g)].map(([, name]) => name));
		});
	}

	test('has no part that is not followed here', () => {
		expect(PARTS.map((words) => words.split('\n')[0])).toEqual(followed);
	});

	// The last click would fetch the published package. This n8n has the tarball installed instead.
	part('1. Install the pack', async (bold) => {
		await page.goto(editor.url);
		await page.getByRole('menuitem', { name: bold('Settings') }).click();
		await text(bold('Community nodes')).click();
		await button(bold('Install a community node')).click();
		await text(bold('npm Package Name')).waitFor();
		await page.getByRole('dialog').getByRole('textbox').fill('n8n-nodes-inkress');
		await text(bold('I understand the risks')).click();
		await button(bold('Install')).click({ trial: true });
	});

	part('2. Start a workflow', async (bold) => {
		await page.goto(editor.url);
		await text(bold('Build a workflow')).waitFor();
		await real.api.createWorkflow({ name: 'Earlier', nodes: [], connections: {} });
		await page.reload();
		await button(bold('Create workflow')).click();
		await text(bold('Add first step')).locator('..').getByRole('button').click();
		await panelEntry(bold('Trigger manually')).click();
		await editor.byId('canvas-handle-plus').click();
		await addFromPanel(bold('Inkress'), bold('Create order with pay link'), 'add-node');
	});

	part('3. Connect to Inkress', async (bold) => {
		const { credential } = real.sim;
		const form = editor.byId('editCredential-modal');
		await button(bold('Connect to Inkress')).click();
		await form.getByText(bold('OAuth Redirect URL')).waitFor();
		const permissions = await field('permissions', bold('Permissions'));
		expect(await permissions.innerText()).toContain('Orders: Write');
		await fill('clientId', bold('Client ID'), credential.clientId);
		await fill('clientSecret', bold('Client Secret'), credential.clientSecret);
		await fill('webhookSecret', bold('Webhook Secret'), credential.webhookSecret);
		await field('environment', bold('Environment'));
		await editor.choose('environment', bold('Sandbox'));
		await form.getByText('OAuth Redirect URL').scrollIntoViewIfNeeded();
		await editor.screenshot('connect', page.locator('.el-dialog'));

		// The simulator stands in for the sandbox.
		await editor.choose('environment', 'Custom');
		await fill('apiUrl', 'API URL', credential.apiUrl);
		await fill('siteUrl', 'Site URL', credential.siteUrl);
		await form.getByRole('button', { name: bold('Save') }).click({ trial: true });
		const [consent] = await Promise.all([
			page.waitForEvent('popup'),
			form.getByRole('button', { name: bold('Connect'), exact: true }).click(),
		]);
		await consent.getByText('webhooks:manage').waitFor();
		await consent.getByRole('button', { name: 'Approve' }).click();
		await form.waitFor({ state: 'hidden' });
	});

	part('4. Make the order', async (bold) => {
		await fill('total', bold('Total'), '150');
		await fill('customerEmail', bold('Customer Email'), 'kay@example.test');
		await editor.byId('node-execute-button').getByText(bold('Execute step')).click();
		await output().getByText(bold('JSON'), { exact: true }).click();
		payLink = await shownPayLink();
		await editor.screenshot('create-order', page, FORM);
		expect(real.rows('orders')).toMatchObject([{ total: 150, status: 1 }]);
	});

	part('5. Wait for the payment', async (bold) => {
		await editor.byId('ndv-close-button').click();
		await editor.byId('canvas-handle-plus').last().click();
		await addFromPanel(bold('Inkress'), bold('Wait for order payment'));
		await editor.byId('node-execute-button').getByText(bold('Execute step')).click();
		await output().getByText(bold('Waiting for input')).waitFor();
		await waitFor('the wait and its two helpers', async () => {
			const { results } = await real.api.call('GET', '/executions');
			return results.filter(({ status }) => status === 'waiting').length === 3;
		});
	});

	part('6. Pay', async (bold) => {
		await pay(payLink);
		await output().getByText('"paid"').first().waitFor({ timeout: 150_000 });
		expect(await output().innerText()).toMatch(/"paid":\s*true/);
		await editor.screenshot('paid', page, FORM);
		expect(real.rows('orders')).toMatchObject([{ total: 150, status: 3 }]);

		const addOption = bold('Add Option');
		await editor.addOption(bold('Include Test Payments'), addOption);
		const added = editor.parameter('includeTestPayments').getByRole('switch');
		expect(await added.getAttribute('aria-checked')).toBe('true');
	});
});

describe('after the first payment', () => {
	async function startWorkflow() {
		await page.goto(`${editor.url}/workflow/new`);
		await editor.byId('node-creator-plus-button').click();
	}

	async function expectOutput(words) {
		await output().getByText(words).first().waitFor();
	}

	test('the saved credential opens with its permissions', async () => {
		await editor.byId('credential-edit-button').click();
		await editor.parameter('permissions').getByText('Webhooks: Manage').waitFor();
		expect(await editor.parameter('permissions').innerText()).not.toContain('Payouts');
		await button('Switch account').waitFor();
	});

	test('a product from the list is sold, and the trigger shows its payment arrive', async () => {
		await startWorkflow();
		await panelEntry('Trigger manually').click();
		await editor.byId('canvas-handle-plus').click();
		await addFromPanel('Inkress', 'Create order with pay link');
		await editor.choose('pricing', 'Products');
		await button('Add Product').click();
		await editor.byId('rlc-input').click();
		await editor.byId('rlc-search').fill('mug');
		await editor.byId('rlc-item').getByText('Teapot').waitFor({ state: 'hidden' });
		await editor.byId('rlc-item').getByText('Blue mug · JMD 1,800.00').click();
		await fill('customerEmail', 'Customer Email', 'ann@example.test');
		await editor.byId('node-execute-button').click();
		const link = await shownPayLink();

		await startWorkflow();
		await addFromPanel('Inkress', 'On order paid');
		await editor.byId('node-execute-button').click();
		await page.getByText('Listening for test event').waitFor();
		await pay(link);
		await expectOutput('orders.paid');
		await expectOutput('ann@example.test');
		expect(real.rows('orders')[1]).toMatchObject({ total: 1800, status: 3 });
		await waitFor('the test subscription to go', () => real.rows('webhook_urls').length === 0);
	});

	test('a sample event arrives without a payment, and the poll trigger fetches a recent order', async () => {
		await startWorkflow();
		await addFromPanel('Inkress', 'On any order event');
		await editor.addOption('Send Sample When Testing');
		await editor.parameter('sendSample').getByRole('switch').locator('..').click();
		await editor.byId('node-execute-button').click();
		await expectOutput('sample@example.test');

		await startWorkflow();
		await addFromPanel('Inkress Poll', 'On order paid, unpaid, created or updated');
		await editor.byId('node-execute-button').click();
		await expectOutput('ann@example.test');
		expect(real.rows('orders')).toHaveLength(2);
	});
});
