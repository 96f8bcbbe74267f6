// Opens every form with all its optional fields added. Set SCREENSHOTS to a folder to look at them.
import { waitFor } from '../../dev/n8n/waiting.cts';
import { chain, node, PACK } from '../../dev/n8n/workflows.cts';
import { OPERATIONS, RESOURCES } from '../../nodes/Inkress/actions/resources';
import { nodeForm } from '../../nodes/Inkress/actions/runner/nodeForm';
import { Editor } from '../support/Editor.cts';
import { action, byId, ORDER } from '../support/parameters.cts';
import { RealN8n } from '../support/RealN8n.cts';

const real = new RealN8n();
const editor = new Editor();

beforeAll(async () => await editor.open((await real.start()).n8n, { height: 2200 }));
afterAll(async () => {
	await editor.close();
	await real.stop();
});

function collectionsOf(name) {
	const [resource, operation] = name.split('.');
	return nodeForm(RESOURCES).filter(
		({ name, type, displayOptions: { show } = { show: {} } }) =>
			type === 'collection' &&
			(name !== 'options' || OPERATIONS.get(`${resource}.${operation}`).options) &&
			show.resource?.includes(resource) &&
			show.operation?.includes(operation),
	);
}

async function open(...nodes) {
	const workflow = await real.create(chain('forms', ...nodes));
	await editor.openNode(workflow, workflow.nodes.at(-1));
}

async function readForm(name) {
	const form = editor.byId('node-parameters');
	await form
		.getByText('Options', { exact: true })
		.or(form.getByText('Filters', { exact: true }))
		.first()
		.waitFor();
	for (const colorScheme of process.env.SCREENSHOTS ? ['dark', 'light'] : []) {
		await editor.page.emulateMedia({ colorScheme });
		await editor.screenshot(`${colorScheme}-${name}`, form);
	}
	const cutOff = await form
		.locator('label *')
		.evaluateAll((parts) =>
			parts
				.filter((part) => part.clientWidth > 0 && part.scrollWidth > part.clientWidth + 1)
				.map((part) => part.textContent),
		);
	return { text: await form.innerText(), cutOff };
}

function filledIn(name, index) {
	const parameters = collectionsOf(name).map(({ name, options }) => [
		name,
		Object.fromEntries(options.map((option) => [option.name, option.default])),
	]);
	const position = [(index % 10) * 224, Math.floor(index / 10) * 224];
	return action(name, Object.fromEntries(parameters), { typeVersion: 1.2, name, position });
}

// They share one canvas, since loading the editor takes longer than opening a form.
describe('on one canvas', () => {
	beforeAll(async () => {
		const nodes = [...OPERATIONS.keys()].map(filledIn);
		const { id } = await real.create({ name: 'forms', nodes, connections: {} });
		await editor.page.goto(`${editor.url}/workflow/${id}`);
	});
	afterEach(async () => {
		await editor.byId('ndv-close-button').click();
		await editor.byId('node-parameters').waitFor({ state: 'detached' });
	});

	test.each([...OPERATIONS.keys()])('%s shows every field, with no label cut off', async (name) => {
		await editor.page.locator(`[data-test-id="canvas-node"][data-node-name="${name}"]`).dblclick();
		const { text, cutOff } = await readForm(name);

		expect(
			collectionsOf(name)
				.flatMap(({ options }) => options)
				.filter(({ displayName }) => !text.includes(displayName)),
		).toEqual([]);
		expect(cutOff).toEqual([]);
	});
});

test('the poll trigger shows its filters', async () => {
	const filters = { createdByThisApp: true, includeTestOrders: true, startDate: '', status: [] };
	await open(
		node('Poll', `${PACK}.inkressPollTrigger`, {
			event: 'unpaid',
			filters,
			options: { remindEachOrder: true },
		}),
	);
	expect(await readForm('poll')).toEqual({
		text: expect.stringMatching(/After Hours[^]*Start Date[^]*Remind Each Order/),
		cutOff: [],
	});
});

test.each([
	[
		'inkressTrigger',
		1.2,
		{ resumeWithinDays: 7, sendSample: false, startDate: '' },
		/for up to 7 days[^]*Resume Within Days[^]*Send Sample[^]*Start Date/,
	],
	['inkressPollTrigger', 1.1, { resumeWithinDays: 7 }, /for up to 7 days[^]*Resume Within Days/],
])('%s says what a pause does, and shows its options', async (type, typeVersion, options, text) => {
	await open(node('Trigger', `${PACK}.${type}`, { options }, { typeVersion }));
	expect(await readForm(type)).toEqual({ text: expect.stringMatching(text), cutOff: [] });
});

describe('the nodes panel', () => {
	const entries = () => editor.byId('node-creator-item-name');
	const entry = (name) => entries().getByText(name, { exact: true });
	const search = async (text) => await editor.byId('node-creator-search-bar').fill(text);

	async function openApp(app, shown) {
		await search('Inkress');
		await entry(app).click();
		await entry(shown).waitFor();
		// The search results stay in the page while they slide out.
		await entry(app).waitFor({ state: 'detached' });
		await editor.screenshot(`panel-${shown}`);
		return await entries().allInnerTexts();
	}

	async function openPanel(...nodes) {
		const { id } = await real.create(chain('panel', ...nodes));
		await editor.page.goto(`${editor.url}/workflow/${id}`);
		if (nodes.length) await editor.byId('canvas-node').waitFor();
		await editor.byId(nodes.length ? 'canvas-handle-plus' : 'canvas-plus-button').click();
	}

	test('finds pay links and invoices, and starts with an order that shows Reference ID', async () => {
		await openPanel(node('Start', 'n8n-nodes-base.manualTrigger'));
		for (const text of ['pay link', 'payment link', 'invoice']) {
			await search('Webhook');
			await entry('Inkress').waitFor({ state: 'detached' });
			await search(text);
			await entry('Inkress').waitFor();
			await editor.screenshot(`search-${text}`);
		}
		const [first] = await openApp('Inkress', 'Create order with pay link');
		expect(first).toBe('Create order with pay link');

		await entry(first).click();
		await editor.parameter('referenceId').waitFor();
		await editor.screenshot('new-order');
	});

	test('starts the triggers with a paid order, and lists every record that can be polled', async () => {
		await openPanel();
		expect((await openApp('Inkress', 'On order paid'))[0]).toBe('On order paid');
		await entry('On order paid').click();
		await editor.parameter('events').getByText('Order: Paid').waitFor();
		expect(await editor.parameter('events').count()).toBe(1);
		await editor.screenshot('new-trigger');

		await openPanel();
		expect(await openApp('Inkress Poll', 'On product created or updated')).toEqual([
			'On customer created or updated',
			'On order paid, unpaid, created or updated',
			'On payout created or updated',
			'On product created or updated',
		]);
		await entry('On product created or updated').click();
		await editor.parameter('event').waitFor();
		const shown = (name) => editor.parameter(name).locator('input').first().inputValue();
		await waitFor('the form', async () => (await shown('resource')) === 'Product');
		expect(await shown('event')).toBe('Created');
		await editor.screenshot('new-poll-trigger');
	});
});

test('the credential has one notice, above Environment and Permissions', async () => {
	await open(action('order.get'));
	await editor.byId('credential-edit-button').click();
	const form = editor.byId('editCredential-modal');
	await editor.parameter('permissions').getByText('Webhooks: Manage').waitFor();
	await editor.screenshot('credential-connected', form);
	expect(await form.innerText()).toMatch(
		/Switch account[^]*Client Secret[^]*under Developer Apps[^]*\nEnvironment[^]*\nPermissions/,
	);
});

test("the top row of a wait's executions says what it is, for which order, and where the run is", async () => {
	const order = real.sim.orders.add();
	const wait = action('order.waitForPayment', { orderId: byId(order.id) });
	const own = await real.startWaiting([wait]);
	await editor.page.goto(`${editor.url}/workflow/${own.workflowId}/executions`);
	const note = await waitFor('the note', async () => {
		const texts = await Promise.all(
			editor.page.frames().map((frame) => frame.locator('body').innerText()),
		);
		return texts.find((text) => text.includes('A helper of Wait for Payment'));
	});
	await editor.screenshot('wait-executions');
	expect(note).toMatch(
		new RegExp(`order ${order.id}\\b[^]*not mean paid[^]*execution ${own.id}\\b`),
	);
});

test("the next node is offered an order's fields before any run", async () => {
	const orders = real.rows('orders').length;
	await open(
		node('Start', 'n8n-nodes-base.manualTrigger'),
		action('order.create', ORDER),
		node('Next', 'n8n-nodes-base.noOp'),
	);
	await editor.byId('ndv-input-panel').getByText('payment_url').waitFor();
	expect(real.rows('orders')).toHaveLength(orders);
});

test('a tool offers no wait, and starts with a cart that is described to the model', async () => {
	const cart = { pricing: 'products', specifyProducts: 'json' };
	await open(action('order.create', cart, { type: `${PACK}.inkressTool`, typeVersion: 1.1 }));
	expect((await readForm('tool')).text).toContain('one of "id", "sku" or "title"');
	await editor.parameter('operation').locator('input').first().click();
	const offered = editor.page.getByRole('option').filter({ visible: true });
	await offered.getByText('Get Many', { exact: true }).waitFor();
	expect(await offered.getByText('Wait for Payment').count()).toBe(0);
});
