// A model of both triggers under random mishaps. Each order paid while published runs exactly once,
// and each reminder once if it is due.
import fc from 'fast-check';

import { HOUR, letTimePass, MINUTE } from '../../support/clock.cts';
import { POLL_MODES, PublishedTrigger } from '../../support/PublishedTrigger.cts';
import { searchRuns } from '../../support/search.cts';
import { Stand } from '../../support/Stand.cts';

const [PAID, REFUNDED] = [3, 11];
const OUTAGE = { status: 503, headers: { 'Retry-After': '999' } };
const WEIGHTS = {
	...{ add: 2, pay: 4, addPaid: 2, payAgain: 1, ship: 2, park: 1, refund: 1, editOrder: 1 },
	...{ deliver: 3, lose: 2, repeat: 1, poll: 5, pollAndDie: 1, pollDuringEdit: 1, wait: 2 },
	...{ outage: 1, disconnect: 1, restart: 2, edit: 1, rename: 1, republish: 1, copy: 1 },
	...{ addTrigger: 1, loseState: 1, rollBack: 2 },
};
const names = Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name));
const scripts = fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(59)), {
	minLength: 30,
	maxLength: 60,
});
const behaviours = fc.record({
	paymentMovesUpdatedAt: fc.boolean(),
	statusOnUnit: fc.constantFrom('seconds', 'milliseconds'),
	newOrderHasStatusOn: fc.boolean(),
	orderStatusOnRead: fc.constantFrom('code', 'name'),
	listOmits: fc.constantFrom('nothing', 'lines', 'lines-and-detail'),
	updatedSinceInclusive: fc.boolean(),
	maxPageSize: fc.constantFrom(3, 100),
	deliveryLog: fc.constantFrom('open', 'open', 401, 404),
	retryAddsRow: fc.boolean(),
	logsRequestBody: fc.boolean(),
	logsEventId: fc.boolean(),
	logOutlivesSubscription: fc.boolean(),
});
const AGES = [0.25, 1, 24];
const MAX_TRIGGERS = 6;
const KINDS = [
	['inkressTrigger', { events: ['orders.paid'] }],
	['inkressPollTrigger', { event: 'paid' }],
	['inkressPollTrigger', { event: 'created' }],
	['inkressPollTrigger', { event: 'unpaid', afterHours: AGES.join(', ') }],
];

const pick = (list, n) => list[n % list.length];
const isWebhook = ({ node }) => node.type.endsWith('inkressTrigger');
const watches = ({ node }) => node.parameters.event ?? 'paid';
const nameOf = ({ id, order, after_hours }) =>
	after_hours ? `${id} at ${after_hours}` : (order?.id ?? id);
const ranIds = ({ ran }) => ran.map(nameOf);

class Model {
	/** For each trigger, the orders that must run, and those that may. No other ever does. */
	expected = new Map();

	paid = [];

	/** Each delivery attempt hangs in the network until the script delivers or loses it. */
	inFlight = [];

	sent = [];

	snapshots = [];

	constructor(stand, polls) {
		Object.assign(this, { stand, polls, ...stand.sim });
		this.deliveries.post = (url, headers, text) =>
			new Promise((resolve, reject) => this.inFlight.push({ url, headers, text, resolve, reject }));
	}

	get triggers() {
		return [...this.expected.keys()];
	}

	note(event, id) {
		for (const [trigger, { must, may }] of this.expected) {
			if (watches(trigger) !== event) continue;
			if (!trigger.isUnpublished) must.add(id);
			// A Poll Trigger goes on where it stopped, if it still knows where that was.
			else if (!isWebhook(trigger)) may.add(id);
		}
	}

	excuse(trigger, ids) {
		const { must, may } = this.expected.get(trigger);
		for (const id of ids) if (must.delete(id)) may.add(id);
	}

	async start(trigger, activation) {
		this.stand.traffic.reset();
		letTimePass(2000);
		Object.assign(trigger, { polls: this.polls, publishedAt: Date.now() });
		this.expected.set(trigger, { must: new Set(), may: new Set() });
		if (watches(trigger) === 'unpaid') this.noteReminders(trigger);
		await trigger.publish(activation);
	}

	/** The latest age of each unpaid order, if it reached that after publishing. */
	dueReminders({ publishedAt }, time, margin) {
		return this.stand.rows('orders').flatMap(({ id, status, inserted_at }) => {
			const dueAt = (hours) => Date.parse(inserted_at) + hours * HOUR;
			const hours = AGES.findLast((age) => dueAt(age) <= time);
			return status === 1 && dueAt(hours) > publishedAt + margin ? `${id} at ${hours}` : [];
		});
	}

	/** A poll may send what is due, and must if it runs to its end. Clocks agree to a few seconds. */
	noteReminders(trigger) {
		const { must, may } = this.expected.get(trigger);
		const runPoll = trigger.runPoll.bind(trigger);
		trigger.runPoll = async (poller, onEmit) => {
			const around = (margin) =>
				[-3000, 3000].map((ms) => this.dueReminders(trigger, Date.now() + ms, margin));
			for (const name of around(0).flat()) may.add(name);
			const [early, late] = around(3000);
			const isHealthy = !onEmit && this.stand.traffic.rules.length === 0;
			const items = await runPoll(poller, onEmit);
			expect(around(0).flat()).toEqual(expect.arrayContaining(items.map(nameOf)));
			if (isHealthy) for (const name of early) if (late.includes(name)) must.add(name);
			return items;
		};
	}

	add() {
		const order = this.orders.add();
		this.note('created', order.id);
		return order;
	}

	payOrder(order) {
		if (!order || this.paid.includes(order)) return;
		this.paid.push(order);
		this.note('paid', order.id);
		this.orders.pay(order);
	}

	pay = (n) => this.payOrder(pick(this.stand.rows('orders'), n));

	addPaid = () => this.payOrder(this.add());

	changePaid(n, status) {
		const order = pick(this.paid, n);
		if (order && order.status !== REFUNDED) this.orders.setStatus(order, status, n % 2 === 0);
		return order;
	}

	payAgain = (n) => this.changePaid(n, PAID);

	ship = (n) => this.changePaid(n, pick([6, 7, 9], n));

	refund(n) {
		const order = this.changePaid(n, REFUNDED);
		const owing = this.triggers.filter((trigger) => watches(trigger) === 'paid');
		if (order) for (const trigger of owing) this.excuse(trigger, [order.id]);
	}

	/** Cancelled, verifying, archived or a code that nobody knows. It can still be paid. */
	park(n) {
		const order = pick(this.stand.rows('orders'), n);
		if (order && !this.paid.includes(order)) this.orders.setStatus(order, pick([5, 12, 14, 77], n));
	}

	editOrder(n) {
		const order = pick(this.stand.rows('orders'), n);
		if (order) this.world.update('orders', order, { meta_data: { n } });
	}

	async receive({ url, text, headers }) {
		return await this.triggers.find((trigger) => trigger.url === url).receive(text, headers);
	}

	async deliver(n) {
		const [attempt] = this.inFlight.splice(n % this.inFlight.length, 1);
		if (!attempt) return;
		this.sent.push(attempt);
		const status = await this.receive(attempt);
		// Every third time the event runs but Inkress never hears so.
		if (n % 3) attempt.resolve({ status, text: '' });
		else attempt.reject(new Error('The reply was lost'));
	}

	lose = (n) => this.inFlight.splice(n % this.inFlight.length, 1)[0]?.reject(new Error('Lost'));

	async repeat(n) {
		const attempt = pick(this.sent, n);
		if (!attempt) return;
		const renamed = {
			...attempt,
			headers: { ...attempt.headers, 'X-Inkress-Webhook-ID': `e${n}` },
		};
		await Promise.all([this.receive(attempt), this.receive(renamed)]);
	}

	async poll(n, onEmit) {
		await pick(this.triggers, n)
			.poll(onEmit)
			.catch((error) => expect(error.message).toContain('not available'));
	}

	/** n8n is killed after it saved the static data and before it stored the execution. */
	async pollAndDie(n) {
		await this.poll(n, (_items, save) => void save());
		await this.restart();
	}

	/** n8n discards what a poll emits when the trigger was replaced meanwhile. */
	async pollDuringEdit(n) {
		await this.poll(n, () => false);
		await this.edit(n);
	}

	wait = (n) => letTimePass(n % 10 ? n * MINUTE : n * 60 * MINUTE);

	outage(n) {
		const route = pick(['orders', 'webhook_deliveries', 'webhook_urls', 'order_lines'], n);
		if (n % 5) this.stand.traffic.fail(`GET /${route}`, OUTAGE, 1 + (n % 3));
		else this.grants.expireAccessTokens();
	}

	disconnect(n) {
		this.grants.disconnect();
		this.pay(n);
		this.stand.connect({ id: this.stand.credentialId });
	}

	async restart() {
		const [first, ...others] = this.triggers;
		await first.restart();
		for (const trigger of others) await trigger.publish('init');
	}

	async edit(n, change) {
		this.stand.traffic.reset();
		await pick(this.triggers, n).edit(change, () => this.pay(n));
	}

	rename = async (n) => await this.edit(n, (node) => (node.name += '!'));

	async republish(n) {
		const trigger = pick(this.triggers, n);
		this.stand.traffic.reset();
		await trigger.unpublish();
		// Unpublishing gives up what has not run yet.
		this.excuse(
			trigger,
			[...this.expected.get(trigger).must].filter((id) => !ranIds(trigger).includes(id)),
		);
		trigger.isUnpublished = true;
		this.addPaid();
		letTimePass(2000);
		trigger.publishedAt = Date.now();
		await trigger.publish('activate');
		trigger.isUnpublished = false;
	}

	async copy(n) {
		if (this.triggers.length < MAX_TRIGGERS)
			await this.start(pick(this.triggers, n).copy(), 'activate');
	}

	/** It joins a published workflow, whose other triggers keep their own copy of the static data. */
	async addTrigger(n, activation = 'update') {
		if (this.triggers.length >= MAX_TRIGGERS) return;
		const trigger = new PublishedTrigger(
			this.stand,
			...structuredClone(pick(KINDS, n)),
			`T${this.triggers.length}`,
		);
		trigger.row = this.triggers[0]?.row ?? trigger.row;
		await this.start(trigger, activation);
	}

	async loseState(n) {
		pick(this.triggers, n).saved = {};
		if (n % 3) await this.restart();
	}

	async rollBack(n) {
		const [row, staticData] = pick(this.snapshots, n * 7);
		row.staticData = staticData;
		if (n % 3) await this.restart();
	}

	async play(script) {
		for (let n = 0; n < 4; n++) this.add();
		[0, 1].forEach(this.pay);
		for (const n of KINDS.keys()) await this.addTrigger(n, 'activate');

		for (const [name, n] of script) {
			letTimePass(1100);
			this.snapshots.push(...this.triggers.map(({ row }) => [row, row.staticData]));
			await this[name](n);
		}

		this.stand.traffic.reset();
		this.deliveries.post = async () => Promise.reject(new Error('Down for good'));
		while (this.inFlight.length) this.lose(0);
		await this.deliveries.settled();
		for (let round = 0; round < 3; round++)
			for (const trigger of this.triggers) await trigger.poll();
	}

	check() {
		for (const [trigger, { must, may }] of this.expected) {
			const ran = ranIds(trigger).sort();
			const allowed = [...may].filter((id) => ran.includes(id) && !must.has(id));
			const name = `${trigger.node.type} ${watches(trigger)}`;
			expect([name, ran]).toEqual([name, [...must, ...allowed].sort()]);
		}
		const urls = this.stand.rows('webhook_urls').map(({ url }) => url);
		expect(urls.sort()).toEqual(
			this.triggers
				.filter(isWebhook)
				.map(({ url }) => url)
				.sort(),
		);
	}
}

test(
	'every order paid while published runs exactly once in each trigger, and so does each reminder',
	async () => {
		const polls = fc.constantFrom(...POLL_MODES);
		const property = fc.asyncProperty(
			behaviours,
			polls,
			scripts,
			async (behaviour, mode, script) => {
				const stand = await new Stand().start({ ...behaviour, maxAttempts: 2, retryDelayMs: 0 });
				try {
					const model = new Model(stand, mode);
					await model.play(script);
					model.check();
				} finally {
					await stand.stop();
				}
			},
		);
		await fc.assert(property, searchRuns(20));
	},
	searchRuns(20).numRuns * 12_000,
);
