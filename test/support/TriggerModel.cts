// What the trigger model does to a shop and its workflows, and which events must then run.
import { processMemory } from '../../nodes/Inkress/host/processMemory';
import { MAX_KEYS } from '../../nodes/Inkress/triggers/dedupe/SeenKeys';
import { DAY, HOUR, letTimePass, MINUTE } from './clock.cts';
import { duplicateStore } from './engine.cts';
import { PublishedTrigger } from './PublishedTrigger.cts';

const [PAID, REFUNDED] = [3, 11];
const OUTAGE = { status: 503, headers: { 'Retry-After': '999' } };
const AGES = [0.25, 1, 24];
const MAX_SEATS = 6;
const FILLER = Array.from({ length: MAX_KEYS }, (_, n) => `other-${n}`);
/** As [type, parameters, version, the days of pause after which it starts afresh]. */
const KINDS = [
	['inkressTrigger', { events: ['orders.paid'] }, 1.2, 7],
	['inkressPollTrigger', { event: 'paid' }, 1.1, 7],
	['inkressPollTrigger', { event: 'created' }, 1, Infinity],
	['inkressPollTrigger', { event: 'unpaid', afterHours: AGES.join(', ') }, 1, 0],
	['inkressTrigger', { events: ['orders.paid'], options: { includeTestPayments: true } }, 1.1, 0],
	['inkressPollTrigger', { event: 'paid' }, 1, Infinity],
];

const pick = (list, n) => list[n % list.length];
const isWebhook = ({ node }) => node.type.endsWith('inkressTrigger');
const watches = ({ node }) => node.parameters.event ?? 'paid';
const takesTests = ({ node }) => node.parameters.options?.includeTestPayments === true;
const nameOf = ({ id, order, after_hours }) =>
	after_hours ? `${id} at ${after_hours}` : (order?.id ?? id);

export class TriggerModel {
	/**
	 * A seat is a place in a workflow: the trigger that has it now, the one that had it in another version,
	 * the events that must run there, and those that may. No other ever does.
	 */
	seats = [];

	paid = [];

	/** Each delivery attempt hangs in the network until the script delivers or loses it. */
	inFlight = [];

	sent = [];

	snapshots = [];

	constructor(stand, polls) {
		Object.assign(this, { stand, polls, ...stand.sim, beganAt: new Date(Date.now() - HOUR) });
		this.deliveries.post = (url, headers, text) =>
			new Promise((resolve, reject) => this.inFlight.push({ url, headers, text, resolve, reject }));
	}

	get triggers() {
		return this.seats.map(({ trigger }) => trigger);
	}

	note(event, { id, test }) {
		for (const seat of this.seats) {
			if (watches(seat.trigger) !== event || (test && !takesTests(seat.trigger))) continue;
			seat[seat.inPause ?? 'must']?.add(id);
		}
	}

	make(n, name) {
		const [type, parameters, version, resumeDays] = structuredClone(pick(KINDS, n));
		return Object.assign(new PublishedTrigger(this.stand, type, parameters, name), {
			version,
			resumeDays,
			polls: this.polls,
		});
	}

	async start(trigger, activation) {
		this.stand.traffic.reset();
		letTimePass(2000);
		const seat = { trigger, must: new Set(), may: new Set(), publishedAt: Date.now() };
		this.seats.push(seat);
		if (watches(trigger) === 'unpaid') this.noteReminders(seat);
		await trigger.publish(activation);
	}

	/** The latest age of each unpaid order, if it reached that after publishing. */
	dueReminders({ publishedAt }, time, margin) {
		return this.stand.rows('orders').flatMap(({ id, status, inserted_at, test }) => {
			const dueAt = (hours) => Date.parse(inserted_at) + hours * HOUR;
			const hours = AGES.findLast((age) => dueAt(age) <= time);
			return status === 1 && !test && dueAt(hours) > publishedAt + margin
				? `${id} at ${hours}`
				: [];
		});
	}

	/** A poll may send what is due, and must if it runs to its end. Clocks agree to a few seconds. */
	noteReminders(seat) {
		const { trigger, must, may } = seat;
		const runPoll = trigger.runPoll.bind(trigger);
		trigger.runPoll = async (poller, onEmit) => {
			const around = (margin) =>
				[-3000, 3000].map((ms) => this.dueReminders(seat, Date.now() + ms, margin));
			for (const name of around(0).flat()) may.add(name);
			const [early, late] = around(3000);
			const isHealthy = !onEmit && !this.isHindered && this.stand.traffic.rules.length === 0;
			const items = await runPoll(poller, onEmit);
			expect(around(0).flat()).toEqual(expect.arrayContaining(items.map(nameOf)));
			if (isHealthy) for (const name of early) if (late.includes(name)) must.add(name);
			return items;
		};
	}

	add(_n, values) {
		const order = this.orders.add(values);
		this.note('created', order);
		return order;
	}

	payOrder(order) {
		if (!order || this.paid.includes(order)) return;
		this.paid.push(order);
		this.note('paid', order);
		this.orders.pay(order);
	}

	pay = (n) => this.payOrder(pick(this.stand.rows('orders'), n));

	addPaid = () => this.payOrder(this.add());

	payTest = () => this.payOrder(this.add(0, { test: true }));

	changePaid(n, status) {
		const order = pick(this.paid, n);
		if (order && order.status !== REFUNDED) this.orders.setStatus(order, status, n % 2 === 0);
		return order;
	}

	payAgain = (n) => this.changePaid(n, PAID);

	ship = (n) => this.changePaid(n, pick([6, 7, 9], n));

	/** Nothing shows that a refunded order was ever paid, unless its webhook did. */
	refund(n) {
		const { id } = this.changePaid(n, REFUNDED);
		for (const { trigger, must, may } of this.seats)
			if (watches(trigger) === 'paid' && must.delete(id)) may.add(id);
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
		const trigger = this.triggers.find((one) => one.isAt(url));
		return trigger ? await trigger.receive(text, headers, 'webhook', url) : 404;
	}

	async deliver(n) {
		const [attempt] = this.inFlight.splice(n % this.inFlight.length, 1);
		if (!attempt) return;
		this.sent.push(attempt);
		const status = await this.receive(attempt);
		// Every third time the event runs but Inkress never hears so.
		if (n % 3) attempt.resolve({ status, text: '' });
		else attempt.reject(new Error('The reply was lost'));
		await new Promise((resolve) => setImmediate(resolve));
	}

	async deliverAll() {
		while (this.inFlight.length) await this.deliver(1);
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
			.catch((error) => expect(error.message).toMatch(/not available|revoked|not connected/));
	}

	async pollAll() {
		for (const n of this.seats.keys()) await this.poll(n);
	}

	/** n8n is killed after it saved the static data and before it stored the execution. */
	async pollAndDie(n) {
		await this.poll(n, (_items, save) => void save());
		// The bookmark now says the same as after a batch that ran. Only the duplicate list can tell.
		pick(this.seats, n).isStale = true;
		await this.restart();
	}

	/** The trigger is replaced while it polls, and what it emits is lost. */
	async pollDuringEdit(n) {
		await this.poll(n, () => false);
		await this.edit(n);
	}

	wait = (n) => letTimePass(n % 10 ? n * MINUTE : n * 60 * MINUTE);

	async month() {
		this.stand.traffic.reset();
		for (let fortnight = 0; fortnight < 2; fortnight++) {
			await this.pollAll();
			letTimePass(16 * DAY);
		}
		await this.pollAll();
	}

	outage(n) {
		const route = pick(['orders', 'webhook_deliveries', 'webhook_urls', 'order_lines'], n);
		if (n % 5) this.stand.traffic.fail(`GET /${route}`, OUTAGE, 1 + (n % 3));
		else this.grants.expireAccessTokens();
	}

	reconnect(merchantId) {
		this.stand.connect({ id: this.stand.credentialId, merchantId });
		letTimePass(6000);
	}

	/** The app is removed in Inkress. Every other time the credential is disconnected in n8n too, and a poll meets that. */
	async disconnect(n) {
		this.grants.disconnect();
		this.pay(n);
		if (n % 2) {
			this.isHindered = true;
			delete this.stand.credential.oauthTokenData;
			await this.poll(n);
			this.isHindered = false;
		}
		this.reconnect();
	}

	/** The credential is connected to another business for a poll, whose orders then go on being paid. */
	async wrongMerchant(n) {
		this.isHindered = true;
		this.reconnect(184);
		for (const { id } of this.world.rows('orders', 184))
			for (const { may } of this.seats) may.add(id);
		await this.poll(n);
		this.addPaid();
		if (n % 2) await this.deliverAll();
		this.reconnect();
		this.isHindered = false;
		this.orders.pay(this.orders.add({}, 184));
		await this.deliverAll();
	}

	/** n8n answers webhooks with 200 and starts no execution. */
	async refuseRuns(n) {
		const trigger = pick(this.triggers, n);
		this.isHindered = trigger.isRefusingRuns = true;
		this.addPaid();
		await this.deliverAll();
		this.stand.traffic.reset();
		await this.poll(n);
		this.isHindered = trigger.isRefusingRuns = false;
	}

	async restart() {
		const [first, ...others] = this.triggers;
		await first.restart();
		// Without the log, only the duplicate list now knows which webhooks have run.
		if (this.world.behaviour.deliveryLog !== 'open')
			for (const seat of this.seats) seat.isStale = true;
		for (const trigger of others) await trigger.publish('init');
	}

	async edit(n, change) {
		this.stand.traffic.reset();
		await pick(this.triggers, n).edit(change, () => this.pay(n));
	}

	rename = async (n) => await this.edit(n, (node) => (node.name += '!'));

	/** The workflow is off for minutes or days. It may have been disconnected, and n8n may restart or tell no node. */
	async republish(n) {
		const { row } = pick(this.triggers, n);
		const seats = this.seats.filter(({ trigger }) => trigger.row === row);
		const ms = pick([10 * MINUTE, 3 * DAY, 9 * DAY], n);
		const [isDisconnected, isRestarted, isSilent] = [n % 4 === 0, n % 5 < 2, n % 7 === 0];
		this.stand.traffic.reset();
		await this.pollAll();
		this.isHindered = true;
		if (isDisconnected) this.grants.disconnect();
		this.pay(n);
		letTimePass(5000);
		for (const seat of seats) {
			const { trigger } = seat;
			if (!isSilent) await trigger.unpublish();
			// Unless it is told, a trigger knows the start of a pause only to the day after a restart.
			const isUnsure = isRestarted && (isSilent || !isWebhook(trigger)) && ms < 2 * DAY;
			// With no bookmark it looks back, and in doubt a payment runs.
			const isLost = isRestarted && !trigger.saved.global?.[`inkress:${trigger.node.id}`];
			const ifLong = isUnsure || isLost ? 'may' : 'never';
			seat.inPause = ms <= trigger.resumeDays * DAY ? 'must' : ifLong;
		}
		if (isRestarted) {
			processMemory.clear();
			for (const other of this.triggers) if (other.row !== row) await other.publish('init');
		}
		letTimePass(ms / 2);
		this.addPaid();
		letTimePass(ms / 2);
		this.reconnect();
		for (const seat of seats) {
			seat.publishedAt = Date.now();
			await seat.trigger.publish('activate');
			seat.inPause = undefined;
		}
		// The other workflows stayed published, so n8n would have polled them in those days.
		for (const seat of this.seats) seat.isStale ||= !seats.includes(seat);
		this.isHindered = false;
	}

	/** A node knows other triggers only by their bookmarks, so those that are out of date get a poll before one is added. */
	async mendBookmarks() {
		this.stand.traffic.reset();
		for (const seat of this.seats.filter(({ isStale }) => isStale)) {
			for (let poll = 0; poll < 2; poll++) await seat.trigger.poll();
			seat.isStale = false;
		}
	}

	/** A version is published that has the other kind of trigger in this one's place. */
	async restore(n) {
		const seats = this.seats.filter(
			({ trigger }) => watches(trigger) === 'paid' && !takesTests(trigger),
		);
		const seat = pick(seats, n);
		const { trigger } = seat;
		if (!seat.other && this.hasUnknownPast(trigger.row)) return;
		await this.mendBookmarks();
		await trigger.unpublish();
		this.pay(n);
		const other =
			seat.other ??
			Object.assign(this.make(Number(isWebhook(trigger)), `R${this.stand.triggers.length}`), {
				row: trigger.row,
			});
		Object.assign(seat, { trigger: other, other: trigger });
		await other.publish('update');
	}

	/** A Start Date from before the first order. */
	async setStartDate(n) {
		const seat = pick(
			this.seats.filter(({ trigger }) => isWebhook(trigger)),
			n,
		);
		if (!seat || seat.hasStartDate) return;
		seat.hasStartDate = true;
		const { trigger } = seat;
		await this.edit(this.seats.indexOf(seat), ({ parameters }) => {
			parameters.options = { ...parameters.options, startDate: this.beganAt.toISOString() };
		});
		// What a replaced trigger skipped is known only from its bookmark.
		for (const { id, test, status } of this.paid)
			if (status !== REFUNDED && (!test || takesTests(trigger)))
				seat[seat.other && seat.hasLostState ? 'may' : 'must'].add(id);
	}

	/** The list is full of older events, so that each new key pushes one out. */
	fillList(n) {
		const { row, node } = pick(this.triggers, n);
		const name = `${row.id}:${node.id}`;
		const { rows } = duplicateStore;
		if (rows.get(name).length < MAX_KEYS / 2)
			rows.set(name, [...FILLER, ...rows.get(name)].slice(-MAX_KEYS));
	}

	async copy(n) {
		const original = pick(this.triggers, n);
		if (this.seats.length >= MAX_SEATS || original.node.parameters.options?.startDate) return;
		await this.start(
			Object.assign(original.copy(), { resumeDays: original.resumeDays }),
			'activate',
		);
	}

	/** It joins a published workflow, whose other triggers keep their own copy of the static data. */
	async addTrigger(n, activation = 'update') {
		if (this.seats.length >= MAX_SEATS || this.hasUnknownPast(this.triggers[0]?.row)) return;
		await this.mendBookmarks();
		const trigger = this.make(n, `T${this.stand.triggers.length}`);
		trigger.row = this.triggers[0]?.row ?? trigger.row;
		await this.start(trigger, activation);
	}

	replacedIn = (row) => this.seats.filter(({ trigger, other }) => other && trigger.row === row);

	/**
	 * Only the bookmarks say which node replaced which, and n8n gives a node no other way to know. So a
	 * workflow whose bookmarks are set back has at most one replacement, and gets no new trigger after it.
	 */
	hasUnknownPast = (row) =>
		this.replacedIn(row).length > 0 &&
		this.seats.some(({ trigger, hasLostState }) => hasLostState && trigger.row === row);

	async setStaticData(n, row, staticData) {
		if (this.replacedIn(row).length > 1) return;
		row.staticData = staticData;
		for (const seat of this.seats)
			if (seat.trigger.row === row) seat.isStale = seat.hasLostState = true;
		if (n % 3) await this.restart();
	}

	loseState = async (n) => await this.setStaticData(n, pick(this.triggers, n).row, {});

	rollBack = async (n) => await this.setStaticData(n, ...pick(this.snapshots, n * 7));

	async play(script) {
		for (let n = 0; n < 4; n++) this.add();
		[0, 1].forEach(this.pay);
		for (const n of [0, 1, 2, 3]) await this.addTrigger(n, 'activate');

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
		for (const { trigger, other, must, may } of this.seats) {
			const ran = [...trigger.ran, ...(other?.ran ?? [])].map(nameOf).sort();
			const allowed = [...may].filter((id) => ran.includes(id) && !must.has(id));
			const name = `${trigger.node.name} ${trigger.node.type} ${watches(trigger)}`;
			expect([name, ran]).toEqual([name, [...must, ...allowed].sort()]);
			if (isWebhook(trigger)) expect(trigger.inputs.filter(({ length }) => length > 1)).toEqual([]);
		}
		const subscribed = this.stand.rows('webhook_urls').map(({ url }) => url);
		const wanted = this.triggers.filter(isWebhook).map(({ url }) => `${url}?merchant=183`);
		expect(subscribed.sort()).toEqual(wanted.sort());
	}
}
