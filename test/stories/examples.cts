// Each example, on its good path and its bad ones.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

import { importExamples, submitForm } from '../../dev/examples.cts';
import { outputOf } from '../../dev/n8n/EditorApi.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';
import { itemsFromWebhook } from '../../dev/n8n/workflows.cts';
import { seedCatalogue } from '../../dev/simulator/seed.cts';
import { asWorkbook, pageAfter, upload } from '../support/forms.cts';
import { numbered } from '../support/parameters.cts';
import { frequentPolls } from '../support/RealN8n.cts';
import { ScriptedModel } from '../support/ScriptedModel.cts';

const LONG = 150_000;
const MARKUP = '<a href="https://example.test">{{ 6 * 7 }}</a>';
const nodeIn = ({ nodes }, name) => nodes.find((one) => one.name === name);
const ids = (items) => items.map(({ id }) => id);

/** Imports and publishes one example, after `change`. */
async function open(shop, name, change = () => {}) {
	const { [name]: example } = await importExamples(shop.n8n, shop.credentialId, new RegExp(name));
	await shop.edit(example, (stored) => {
		if (stored.nodes[0].type.includes('inkress'))
			Object.assign(stored.nodes[0].parameters, frequentPolls());
		change(stored);
	});
	const outputs = async (node) =>
		(await shop.api.executions(example.id)).flatMap((run) => outputOf(run, node));
	const reached = (node, count = 1) =>
		waitFor(
			node,
			async () => {
				const items = await outputs(node);
				return items.length >= count ? items : await sleep(1500, false);
			},
			LONG,
		);
	const run = async () => await shop.api.execution(await shop.api.runInEditor(example));
	const failures = (count) =>
		waitFor(`${count} failed runs`, async () => {
			const runs = await shop.api.executions(example.id);
			const errors = runs.filter(({ status }) => status === 'error');
			return errors.length >= count
				? errors.map(({ data }) => data.resultData.error.message)
				: await sleep(500, false);
		});
	return { ...example, outputs, reached, run, failures };
}

/** Fills in a form as a browser does: the last page is shown, and then tells n8n to go on. */
async function answer({ n8n }, path, answers) {
	const url = await submitForm(n8n, path, answers);
	const words = await pageAfter(n8n, url);
	const [, link] = /<a href="([^"]+)"/.exec(await (await fetch(url)).text()) ?? [];
	await fetch(url, { method: 'POST', body: new FormData() });
	return { words, link, url };
}

const down = ({ sim }) =>
	sim.traffic.rules.push(() => ({ status: 503, headers: { 'Retry-After': '999' } }));

export const exampleStories = {
	async *'example: pay and wait delivers a paid order, and not one that is refused, refunded or placed in an outage'(
		shop,
	) {
		seedCatalogue(shop.sim.world);
		const example = await open(shop, 'pay-and-wait');
		const order = (quantity) => answer(shop, 'order', ['kay@example.test', 'Teapot', quantity]);
		// This customer closes the page before it has told n8n to go on.
		const left = await submitForm(shop.n8n, 'order', ['kay@example.test', 'Teapot', '3']);
		const [, leftLink] = await waitFor('the link', async () => {
			await pageAfter(shop.n8n, left);
			return /<a href="([^"]+)"/.exec(await (await fetch(left)).text());
		});
		await fetch(leftLink, { method: 'POST' });
		const pages = [await order('2'), await order('1')];
		expect(pages[0].words).toMatch(/Your order is ready Pay JMD 14,800.00/);
		expect((await order('0')).words).toMatch(/Quantity.*go back, change it/);
		expect(await example.failures(1)).toEqual([expect.stringContaining('Quantity')]);
		await waitFor(
			'both waits',
			async () => (await shop.api.listExecutions(example.id)).length >= 8,
		);
		// Loading the page again must not end the wait.
		for (const method of ['GET', 'POST']) await fetch(pages[1].url, { method });
		for (const { link } of pages) await fetch(link, { method: 'POST' });
		const refunded = shop.rows('orders').find(({ total }) => total === 7400);
		shop.sim.orders.setStatus(refunded, 11);

		expect(await example.reached('Deliver', 2)).toMatchObject([
			{ paid: true, lines: [{ name: 'Teapot', quantity: 3 }] },
			{ paid: true, lines: [{ name: 'Teapot', quantity: 2 }] },
		]);
		expect(await example.reached('Follow up: not paid')).toMatchObject([
			{ id: refunded.id, paid: false },
		]);

		down(shop);
		expect((await order('1')).words).toContain('cannot take payments just now');
		expect(await example.failures(2)).toContainEqual(expect.stringContaining('not available'));
		yield;
	},

	async *'example: reminders carry the link, outlast an outage, and leave out an order that has none'(
		shop,
	) {
		const example = await open(shop, 'unpaid-reminders');
		expect((await example.run()).data.resultData.error.message).toContain('no unpaid order');
		down(shop);
		const inserted_at = new Date(Date.now() - 24 * 3_600_000 + 3000).toISOString();
		const [linked, paid] = [1, 3, 1].map((status, n) =>
			shop.sim.orders.add({ inserted_at, status, total: 1000 + n }),
		);
		for (const order of [linked, paid])
			order.meta_data = {
				n8n_pay_link: { order_id: order.id, payment_url: `https://pay.example.test/${order.id}` },
			};
		await waitFor('a poll to fail', () => shop.sim.traffic.log.some(({ fault }) => fault), LONG);
		shop.sim.traffic.reset();
		expect(await example.reached('Send the reminder')).toEqual([
			{
				to: 'buyer@example.test',
				subject: 'A reminder about your order',
				text: expect.stringMatching(new RegExp(`JMD 1,000.00 .*/${linked.id}$`)),
			},
		]);
		expect(outputOf(await example.run(), 'Send the reminder')).toHaveLength(1);
		yield;
	},

	async *'example: the ledger has one row a line, as text, after an outage and a second reading'(
		shop,
	) {
		const example = await open(shop, 'sales-ledger');
		down(shop);
		shop.sim.world.clockOffsetMs += 5000;
		const line = (name, quantity) => ({
			product_variant_name_frozen: name,
			quantity,
			product_variant_total_frozen: 500 * quantity,
		});
		const orders = [{ lines: [line('Mug', 2), line('=1+1', 1)] }, { title: 'Class' }, {}].map(
			(values) => shop.sim.orders.add(values),
		);
		for (const order of orders) shop.sim.orders.pay(order);
		shop.sim.orders.setStatus(orders[2], 11);
		await waitFor('a poll to fail', () => shop.sim.traffic.log.some(({ fault }) => fault), LONG);
		shop.sim.traffic.reset();
		await example.reached('Book the line', 3);
		await shop.edit(
			example,
			({ nodes }) => void (nodes[0].parameters.filters = { startDate: '2020-01-01' }),
		);
		await example.reached('Book the line', 6);

		const [table] = (await shop.api.call('GET', '/data-tables-global')).data;
		const { data } = await shop.api.call(
			'GET',
			`/projects/${table.projectId}/data-tables/${table.id}/rows`,
		);
		expect(data.sort((a, b) => a.id - b.id)).toMatchObject([
			{
				order_id: orders[0].id,
				product: 'Mug',
				quantity: 2,
				unit_price: 500,
				total: 1000,
				currency: 'JMD',
			},
			{ order_id: orders[0].id, product: "'=1+1" },
			{ order_id: orders[1].id, product: 'Class', quantity: 1, total: 1000 },
		]);
		yield;
	},

	async *'example: a price list is read as people save one, or the page names the row and the cause'(
		shop,
	) {
		const example = await open(shop, 'price-list-import');
		await expect(submitForm(shop.n8n, 'price-list', [])).rejects.toThrow('401');
		// Signing in takes a browser, and the editor tests do it.
		await shop.edit(example, ({ nodes }) => void (nodes[0].parameters.authentication = 'none'));
		const send = (content, confirms = false) =>
			upload(shop.n8n, new File([content], 'prices'), confirms);
		const plain = 'SKU,Title,Price (JMD)\n007,Café crème,1250.50\n008,Bowl,900\n';
		expect(await send(plain)).toMatch(/preview.*2 new.*Row 2, Café crème \(007\): price 1,250.50/);
		expect(shop.rows('products')).toEqual([]);
		expect(await send(plain, true)).toMatch(/Import finished.*2 new, 0 changed/);
		expect(shop.rows('products').sort((a, b) => b.price - a.price)).toMatchObject([
			{ title: 'Café crème', price: 1250.5, data: { sku: '007' } },
			{ price: 900 },
		]);

		const same = '0 new, 0 changed, 2 unchanged';
		const workbook = await asWorkbook(shop.n8n, [
			['Our prices'],
			['Item code', 'Product', 'Selling Price'],
			['007', 'Café crème', 1250.5],
			[],
			['008', null, 900],
		]);
		const markup = `"${MARKUP.replaceAll('"', '""')}"`;
		for (const [content, expected] of [
			[workbook, same],
			[Buffer.from('SKU;Title;Price\n007;Café crème;1.250,50\n;;\n008;;900,00', 'latin1'), same],
			[plain.replace('900', '950'), 'Row 3, Bowl (008): price 900 → 950'],
			[plain.replace('900', markup), MARKUP],
			[`SKU,${markup}\n007,5`, /seem to be "SKU", .*<a href.*Give the columns headings/],
			['%PDF-1.7', /is a PDF.*\.xlsx/],
		])
			expect(await send(content)).toMatch(expected);
		const finish = (content) => answer(shop, 'price-list', [new File([content], 'prices')]);
		await finish('%PDF-1.7');
		expect(await example.failures(1)).toEqual([expect.stringContaining('is a PDF')]);
		const { url } = await finish(plain.replace('900', 'abc'));
		await waitFor('the result', async () => /Import finished/.test(await pageAfter(shop.n8n, url)));
		await fetch(url, { method: 'POST', body: new FormData() });
		expect((await example.failures(2))[1]).toMatch(/were not imported[^]*Row 3/);
		down(shop);
		expect(await send(plain)).toContain('not available');
		expect(shop.sim.traffic.log.filter(({ key }) => key)).toHaveLength(2);
		yield;
	},

	async *"example: the shop agent sells by SKU, and sees no other customer's order"(shop) {
		seedCatalogue(shop.sim.world);
		shop.sim.orders.add({ customer: { email: 'lee@example.test' } });
		const model = await new ScriptedModel().start(shop.api);
		const login = { user: 'website', password: 'secret' };
		const passwordId = await shop.api.createCredential(login, 'httpBasicAuth', 'Website');
		const { nodes, failures } = await open(shop, 'shop-agent', (stored) => {
			stored.nodes[0].credentials = { httpBasicAuth: { id: passwordId, name: 'Website' } };
			nodeIn(stored, 'Chat model').credentials = model.credentials;
		});
		const order = (products) => [['Create_order', { products }]];
		model.script([
			[['Find_products', { search: 'mug' }]],
			order([{ title: 'Mugs' }]),
			order([{ sku: '001', quantity: 2 }]),
			[['My_orders', { email: 'lee@example.test' }]],
		]);
		const message = {
			action: 'sendMessage',
			sessionId: 'one',
			chatInput: 'Two mugs, and what did Lee buy?',
		};
		const chat = (password = 'secret', metadata = { email: 'kay@example.test' }) =>
			fetch(`${shop.n8n.webhookUrl}/webhook/${nodes[0].webhookId}/chat`, {
				method: 'POST',
				headers: {
					'content-type': 'application/json',
					authorization: `Basic ${btoa(`website:${password}`)}`,
				},
				body: JSON.stringify({ ...message, metadata }),
			});
		expect((await chat('wrong')).ok).toBe(false);
		await chat('secret', null);
		expect(await failures(1)).toEqual([expect.stringContaining('who the customer is')]);
		await chat();
		expect(model.told.at(-1)).toContain('kay@example.test');

		expect(model.toolCalled('Create_order').parameters.properties.products.description).toContain(
			'one of "id", "sku" or "title"',
		);
		expect(model.told).toEqual(
			['Blue mug', 'no product with the title', '/pay/', '"quantity":2'].map((text) =>
				expect.stringContaining(text),
			),
		);
		expect(model.told.join()).not.toContain('lee@');

		down(shop);
		model.script([order([{ sku: '001' }])]);
		await chat();
		expect(model.told.at(-1)).toContain('not available');
		model.server.close();
		yield;
	},

	async *'example: the form gives a link or says what to change, and the reports add its order up'(
		shop,
	) {
		const form = await open(shop, 'form-pay-link');
		const pay = (amount) => answer(shop, 'pay', ['kay@example.test', amount, '']);
		await fetch((await pay('3,250.50')).link, { method: 'POST' });
		const page = async (amount) => (await pay(amount)).words;
		expect(await page('100')).toMatch(/at least JMD 150.*go back/);
		expect(await page(MARKUP)).toContain(MARKUP);

		const reports = [
			await open(shop, 'nightly-reconciliation'),
			await open(shop, 'balance-report'),
		];
		expect(outputOf(await reports[0].run(), 'Report')).toEqual([
			{
				currency: 'JMD',
				status: 'paid',
				orders: 1,
				goods_before_discounts_shipping_and_fees: 3250.5,
			},
		]);
		expect(outputOf(await reports[1].run(), 'Report')).toEqual([
			{ currency: 'USD', available: 250, pending: 0, brought_in_by_this_app: 0 },
			{ currency: 'JMD', available: 44250.75, pending: 0, brought_in_by_this_app: 3250.5 },
		]);
		down(shop);
		expect(await page('500')).toContain('cannot take payments just now');
		expect(await form.failures(3)).toHaveLength(3);
		for (const { run } of reports)
			expect((await run()).data.resultData.error.message).toContain('not available');
		yield;
	},

	async *'example: paid orders lower the stock once each, and a low or short stock gives a warning'(
		shop,
	) {
		const [mug, bowl, card] = [
			{ title: 'Mug', units_remaining: 8 },
			{ title: 'Bowl', units_remaining: 1 },
			{ title: 'Card', units_remaining: 0, unlimited: true },
		].map((values) =>
			shop.sim.world.insert('products', { price: 500, currency_id: 1, data: {}, ...values }),
		);
		const example = await open(shop, 'paid-order-stock');
		await waitFor('the subscription', () => shop.rows('webhook_urls').length);
		shop.sim.world.clockOffsetMs += 5000;
		shop.sim.traffic.fail(`PUT /products/${mug.id}`, 'lose-reply');
		const line = ({ id }, quantity) => ({
			variant_id: id,
			quantity,
			product_variant_total_frozen: 500,
		});
		for (const lines of [
			[],
			[line(mug, 2), line(card, 1), line({ id: null }, 1)],
			[line(mug, 2), line(bowl, 3)],
		])
			shop.sim.orders.pay(shop.sim.orders.add({ lines }));

		const warnings = await example.reached('Send the warning', 2);
		expect(warnings.map(({ text }) => text).sort()).toEqual([
			'Bowl is down to 0. Units sold that were not in stock: 2.',
			'Mug is down to 4. Units sold that were not in stock: 0.',
		]);
		expect([mug, bowl, card].map((product) => product.units_remaining)).toEqual([4, 0, 0]);
		const runs = await shop.api.executions(example.id);
		expect(runs.filter(({ status }) => status === 'error')).toEqual([]);
		yield;
	},

	async *'example: after an outage fulfilment skips what has moved on, and one refusal stops no other order'(
		shop,
	) {
		const example = await open(shop, 'paid-order-fulfilment');
		await shop.polls(1);
		yield;
		const [refunded, cancelled, delivered, refused, ...others] = numbered(30).map(() =>
			shop.payNewOrder(),
		);
		await shop.sim.deliveries.settled();
		for (const [order, status] of [
			[refunded, 11],
			[cancelled, 5],
			[delivered, 8],
		])
			shop.sim.orders.setStatus(order, status);
		shop.sim.traffic.fail(`PUT /orders/${refused.id}`, 'refuse');
		yield;
		expect(ids(await example.reached('Tell the warehouse', 27)).sort()).toEqual(
			ids([refused, ...others]),
		);
		expect(shop.rows('orders').map(({ status }) => status)).toEqual([
			11,
			5,
			8,
			3,
			...others.map(() => 6),
		]);
		expect(others[0].meta_data).toEqual({ fulfilled_by_event: expect.stringMatching(/^\S+$/) });
		const runs = await shop.api.runs(example.id);
		expect(runs.flatMap(({ data }) => data.resultData.error?.message ?? [])).toEqual([
			expect.stringContaining(`Order ${refused.id} went to the warehouse but is not marked`),
		]);
	},

	async *'example: fulfilment says that a sample was a sample'(shop) {
		const { 'paid-order-fulfilment': example } = await importExamples(
			shop.n8n,
			shop.credentialId,
			/fulfilment/,
		);
		example.nodes[0].parameters.options = { sendSample: true };
		await shop.api.call('PATCH', `/workflows/${example.id}`, { nodes: example.nodes });
		await shop.api.runInEditor(example);
		const { error } = await waitFor('the sample', async () => {
			const [run] = await shop.api.executions(example.id);
			return run?.data.resultData;
		});
		expect(error.message).toContain('a sample event, and its order 1 is made up');
		yield;
	},

	async *'example: the weekly payout moves nothing in a test, pays each currency once, and reports a rejection'(
		shop,
	) {
		// A webhook stands in for Monday morning.
		const openPayout = async (change = () => {}) => {
			const path = randomUUID();
			const example = await open(shop, 'weekly-payout', (stored) => {
				stored.nodes.push(itemsFromWebhook(path)[0]);
				stored.connections[stored.nodes.at(-1).name] = stored.connections['Every Monday'];
				change(stored);
			});
			const run = async () => {
				await shop.call(path);
				return (await shop.api.executions(example.id)).at(-1);
			};
			return { test: example.run, run };
		};
		const jmd = await openPayout();
		const usd = await openPayout((stored) => {
			const [currency, threshold] = nodeIn(stored, 'Settings').parameters.assignments.assignments;
			[currency.value, threshold.value] = ['usd', 100];
		});
		const told = async ({ run }) => (await run()).data.resultData.error?.message;
		const payouts = () => shop.rows('financial_requests');
		const wallet = shop.rows('financial_accounts').find(({ name }) => name === 'JMD wallet');
		expect(outputOf(await jmd.test(), 'Only show the payout')).toEqual([
			{ message: expect.stringMatching(/no money moved.*JMD 41,000.25/) },
		]);
		shop.sim.traffic.fail('GET /financial_accounts', 'refuse');
		const failedTest = await jmd.test();
		expect(failedTest.status).toBe('error');
		const retried = await shop.api.retry(failedTest.id);
		expect([outputOf(retried, 'Only show the payout').length, payouts()]).toEqual([1, []]);
		wallet.data.balance = 9000;
		expect([await told(jmd), payouts()]).toEqual([undefined, []]);
		wallet.data.balance = 30_000;
		await Promise.all([jmd.run(), jmd.run()]);
		wallet.data.balance = 50_000;
		shop.sim.idempotency.forget();
		expect(await told(jmd)).toBeUndefined();

		expect(await told(usd)).toContain('No active bank account is in USD');
		const account = shop.sim.world.insert('financial_accounts', {
			type: 'bank_account',
			currency_code: 'USD',
			active: true,
		});
		await usd.run();
		expect(payouts()).toMatchObject([
			{ total: 30_000, reference_id: expect.stringMatching(/^payout-JMD-\d{4}-W\d\d$/) },
			{ total: 250, currency_code: 'USD', destination_id: account.id },
		]);

		// A week later, the rejection is reported and does not hold up the new payout.
		const inserted_at = new Date(Date.now() - 7 * 24 * 3_600_000).toISOString();
		Object.assign(payouts()[0], { status: 4, inserted_at, reference_id: 'payout-JMD-last-week' });
		expect(await told(jmd)).toContain(`rejected or have failed: ${payouts()[0].id}.`);
		expect(payouts()).toHaveLength(3);
		down(shop);
		expect(await told(jmd)).toContain('not available');
		yield;
	},
};
