// A model of every create and update under random faults, retries and simultaneous executions.
import fc from 'fast-check';
import * as n8nWorkflow from 'n8n-workflow';

import { chain, node } from '../../../../dev/n8n/workflows.cts';
import { OPERATIONS } from '../../../../nodes/Inkress/actions/resources';
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { HOUR, letTimePass, skipPauses } from '../../../support/clock.cts';
import { startingWith } from '../../../support/engine.cts';
import { action, byId, numbered, ORDER } from '../../../support/parameters.cts';
import { searchRuns } from '../../../support/search.cts';
import { Stand } from '../../../support/Stand.cts';

/** Each item's record can be told by its mark. `CHANGING` comes out otherwise at every try. */
const MARK = '=mark-{{ $json.n }}';
const CHANGING = '=at {{ Math.random() }}';
const text = (changes) => (changes ? CHANGING : 'fixed');
const EMAIL = `${MARK}@example.test`;

const CREATES = {
	'order.create': [
		'orders',
		({ changes }) => ({
			...ORDER,
			additionalFields: { metadata: `={{ { mark: 'mark-' + $json.n } }}`, title: text(changes) },
		}),
	],
	'payout.create': [
		'financial_requests',
		({ stand, changes }) =>
			stand.payout({
				total: 10,
				additionalFields: {
					customFields: `={{ { data: { mark: 'mark-' + $json.n, at: ${changes ? 'Math.random()' : 0} } } }}`,
				},
			}),
	],
	'customer.create': [
		'users',
		({ changes }) => ({ email: EMAIL, additionalFields: { lastName: text(changes) } }),
	],
	'customer.upsert': [
		'users',
		({ changes }) => ({ email: EMAIL, additionalFields: { lastName: text(changes) } }),
	],
	'product.create': [
		'products',
		({ changes }) => ({ title: MARK, price: 5, additionalFields: { teaser: text(changes) } }),
	],
	'product.upsert': [
		'products',
		({ changes }) => ({
			sku: MARK,
			title: 'Bowl',
			price: 5,
			additionalFields: { teaser: text(changes) },
		}),
	],
	'category.create': [
		'categories',
		({ changes }) => ({ name: MARK, additionalFields: { description: text(changes) } }),
	],
	'productTag.create': [
		'product_tags',
		({ changes }) => ({ name: MARK, additionalFields: { description: text(changes) } }),
	],
	'address.create': [
		'addresses',
		({ changes }) => ({
			owner: 'merchant',
			street: MARK,
			city: text(changes),
			state: 'Kingston',
			country: 'JM',
		}),
	],
	'orderLine.create': [
		'order_lines',
		({ order }) => ({ orderId: byId(order.id), name: MARK, total: 5 }),
	],
	'orderDetail.create': [
		'order_details',
		({ order, changes }) => ({
			orderId: byId(order.id),
			additionalFields: { title: MARK, note: text(changes) },
		}),
	],
	'variant.create': [
		'variants',
		({ product }) => ({ productId: byId(product.id), sku: MARK, price: 5, creatorId: 1 }),
	],
	'webhook.create': [
		'webhook_urls',
		() => ({ url: '=http://127.0.0.1/mark-{{ $json.n }}', event: 'refund.completed' }),
	],
};
/** All items change one record: its table, the field that takes the mark, and one that may change. */
const UPDATES = {
	'order.update': [
		'orders',
		(changes) => ({
			metadata: `={{ { mark: 'mark-' + $json.n, at: ${changes ? 'Math.random()' : 0} } }}`,
		}),
	],
	'customer.update': ['users', (changes) => ({ firstName: MARK, lastName: text(changes) })],
	'product.update': ['products', (changes) => ({ title: MARK, teaser: text(changes) })],
	'category.update': ['categories', (changes) => ({ name: MARK, description: text(changes) })],
	'productTag.update': ['product_tags', (changes) => ({ name: MARK, description: text(changes) })],
	'address.update': ['addresses', (changes) => ({ street: MARK, city: text(changes) })],
	'orderLine.update': ['order_lines', () => ({ name: MARK })],
	'orderDetail.update': ['order_details', (changes) => ({ title: MARK, note: text(changes) })],
	'variant.update': ['variants', (changes) => ({ name: MARK, description: text(changes) })],
	'webhook.update': ['webhook_urls', () => ({ url: '=http://127.0.0.1/mark-{{ $json.n }}' })],
	'merchant.update': ['merchants', (changes) => ({ name: MARK, about: text(changes) })],
};
const HAS_REFERENCE = ['order.create', 'payout.create'];
/** These read around their write, so they have the most ways to fail. */
const HAS_SEVERAL_STEPS = [...HAS_REFERENCE, 'product.upsert', 'customer.upsert'];

const page = (status) => ({ status, body: `<html>${status}</html>` });
const FAULTS = [
	...['reset', 'lose-reply', 'lose-reply', 'crash-after-commit', 'slow', 'refuse', 'html-502'],
	...[page(404), page(403), page(400), page(200), { status: 429 }, undefined, undefined, undefined],
];
const scenarios = fc.record({
	name: fc.oneof(
		fc.constantFrom(...HAS_SEVERAL_STEPS),
		fc.constantFrom(...Object.keys(CREATES)),
		fc.constantFrom(...Object.keys(UPDATES)),
	),
	keyedBy: fc.constantFrom('nothing', 'reference', 'own key', 'event'),
	typeVersion: fc.constantFrom(1, 1.1),
	count: fc.integer({ min: 1, max: 3 }),
	changes: fc.boolean(),
	maxRetries: fc.constantFrom(0, 1, 3),
	retryOnFail: fc.boolean(),
	continues: fc.boolean(),
	rival: fc.constantFrom('none', 'none', 'in this process', 'in another process'),
	faults: fc.array(fc.constantFrom(...FAULTS), { minLength: 2, maxLength: 12 }),
	slowFor: fc.integer({ min: 1, max: 6 }),
	recoveries: fc.array(fc.constantFrom('retry', 'retry', 'restart', 'a day later', 'crash'), {
		maxLength: 3,
	}),
	behaviour: fc.record({
		storesRefusals: fc.boolean(),
		otherBodyInFlight: fc.constantFrom('reuse', 'in-progress'),
		inProgressReason: fc.constantFrom('request_in_progress', 'conflict'),
	}),
});

/** The node as a second n8n process loads it, with memory of its own. */
let otherProcess;
beforeAll(async () => {
	jest.doMock('n8n-workflow', () => n8nWorkflow);
	await jest.isolateModulesAsync(async () => {
		otherProcess = new (await import('../../../../nodes/Inkress/Inkress.node')).Inkress();
		skipPauses((await import('../../../../nodes/Inkress/api/Throttle')).Throttle);
	});
	skipPauses();
});

const marksIn = (row) => [...new Set(JSON.stringify(row).match(/mark-\d/g))];

class Model {
	constructor(stand, scenario) {
		Object.assign(this, { stand, ...scenario });
		this.isUpdate = this.name in UPDATES;
		this.hasReference = HAS_REFERENCE.includes(this.name);
		if (this.keyedBy === 'reference' && !this.hasReference) this.keyedBy = 'event';
		// Separate executions are separate writes, unless something gives them the same key.
		const isKeyedByName = this.name === 'product.upsert';
		if ((this.keyedBy === 'nothing' && !isKeyedByName) || this.isUpdate) this.rival = 'none';
		[this.table] = CREATES[this.name] ?? UPDATES[this.name];
	}

	async arrange() {
		const { stand, name, changes } = this;
		const { world, orders } = stand.sim;
		const product = world.insert('products', { title: 'Mug', price: 5, currency_id: 1 });
		const given = { stand, product, order: orders.add() };
		if (!this.isUpdate) return CREATES[name][1]({ ...given, changes });

		const [resource] = name.split('.');
		const create = CREATES[`${resource}.create`]?.[1](given);
		const [made] = create
			? await stand.all(`${resource}.create`, create, { items: [{ n: 0 }] })
			: [{ id: 183 }];
		this.target = world.find(this.table, made.id);
		return { [`${resource}Id`]: byId(made.id), updateFields: UPDATES[name][1](changes) };
	}

	async start(parameters, isRival, mode = 'webhook') {
		const { keyedBy, maxRetries, retryOnFail } = this;
		const ownKey = {
			idempotencyKey: `=own-key-{{ $json.n }}${keyedBy === 'reference' && isRival ? 'b' : ''}`,
		};
		const reference = keyedBy === 'reference' && { referenceId: '=ref-{{ $json.n }}' };
		const step = action(
			this.name,
			{
				...parameters,
				additionalFields: { ...parameters.additionalFields, ...reference },
				options: { maxRetries, ...(['own key', 'reference'].includes(keyedBy) && ownKey) },
			},
			{
				id: 'step',
				typeVersion: this.typeVersion,
				retryOnFail,
				waitBetweenTries: 1,
				onError: this.continues ? 'continueRegularOutput' : 'stopWorkflow',
			},
		);
		// Each rival gets past a gate of its own, as a repeat does when it reaches two workers at once.
		const first =
			keyedBy === 'event'
				? node('Start', 'n8n-nodes-inkress.inkressTrigger')
				: node('Start', 'pass');
		const workflow = this.stand.build(chain('test', first, step));
		if (isRival && this.rival === 'in another process') {
			const { getByName } = workflow.nodeTypes;
			workflow.nodeTypes.getByNameAndVersion = (type) =>
				type === step.type ? otherProcess : getByName(type);
		}
		const toItem = (json) => ({ json, ticket: { keys: [`event-${json.n}`] } });
		return await this.stand.execute(
			workflow,
			startingWith(workflow, numbered(this.count), toItem),
			mode,
		);
	}

	injectFaults() {
		const { traffic } = this.stand;
		// Inkress then holds a record and no key, which only this process can know of.
		const forgets =
			this.recoveries.includes('crash') ||
			(this.recoveries.includes('restart') && this.rival !== 'none');
		const isShared = this.rival === 'in another process' || (forgets && !this.hasReference);
		const faults = this.faults.filter((fault) => !(isShared && fault === 'crash-after-commit'));
		let slowLeft = Infinity;
		traffic.rules.push(({ path, method }) => {
			if (--slowLeft <= 0) void traffic.finishSlow();
			const fault = path.includes('/oauth/') ? undefined : faults.shift();
			if (fault === 'slow') slowLeft = Math.min(slowLeft > 0 ? slowLeft : Infinity, this.slowFor);
			return method === 'GET' && ['slow', 'refuse'].includes(fault) ? 'reset' : fault;
		});
	}

	recordsOf(n) {
		return this.stand.rows(this.table).filter((row) => marksIn(row).includes(`mark-${n}`));
	}

	/** The marks of the updates that Inkress carried out, in order. */
	get landed() {
		return this.stand.sim.world.changes
			.filter(({ row }) => row === this.target)
			.flatMap(({ changes }) => marksIn(changes));
	}

	isWritten(n) {
		return this.isUpdate ? this.landed.includes(`mark-${n}`) : this.recordsOf(n).length > 0;
	}

	/** `isAlone` says that no other execution has written under these keys. */
	async check({ error, items }, isAlone) {
		await this.stand.traffic.finishSlow();
		const all = numbered(this.count).map(({ n }) => n);
		if (this.isUpdate) expect(this.landed).toEqual([...this.landed].sort());
		else for (const n of all) expect(this.recordsOf(n).length).toBeLessThanOrEqual(1);

		items.forEach(({ id, details }, index) => {
			if (!details)
				expect([id, this.isWritten(index + 1)]).toEqual([
					(this.target ?? this.recordsOf(index + 1)[0])?.id,
					true,
				]);
			else if (isAlone && !details.may_have_gone_through)
				expect(this.isWritten(index + 1)).toBe(false);
		});
		if (!error || !isAlone) return;
		const told = `${error.message} ${error.description}`;
		const written = all.filter((n) => this.isWritten(n)).length;
		const admitted = Number(/(\d) of \d items/.exec(told)?.[1] ?? 0);
		if (told.includes('Nothing was written')) expect(written).toBe(0);
		if (told.includes('may have gone through')) expect(written).toBeGreaterThanOrEqual(admitted);
		else expect(written).toBe(admitted);
	}

	async play() {
		const parameters = await this.arrange();
		this.stand.sim.world.changes = [];
		this.injectFaults();
		let isAlone = this.rival === 'none';
		let runs = await Promise.all(
			(isAlone ? [false] : [false, true]).map((isRival) => this.start(parameters, isRival)),
		);
		// A slow request may outlast the execution, and meet the retry.
		if (this.slowFor < 4 || !runs[0].error) for (const run of runs) await this.check(run, isAlone);

		let keysExpired = false;
		for (const recovery of this.recoveries) {
			if (recovery === 'restart' || recovery === 'crash') processMemory.clear();
			if (recovery === 'a day later' && (isAlone || this.keyedBy === 'reference')) {
				await this.stand.traffic.finishSlow();
				letTimePass(25 * HOUR);
				keysExpired = true;
			}
			// n8n retries a crashed run from its trigger, with nothing remembered.
			if (
				recovery === 'crash' &&
				this.keyedBy === 'event' &&
				!this.isUpdate &&
				(this.hasReference || !keysExpired)
			) {
				runs = [await this.start(parameters, false, 'retry')];
				isAlone = false;
			} else {
				runs = await Promise.all(runs.map(async (run) => (run.error ? await run.retry() : run)));
			}
			for (const run of runs) await this.check(run, isAlone && Boolean(run.error));
		}
	}
}

test('the model has every create and update', () => {
	const writes = [...OPERATIONS.keys()].filter((name) => /\.(?:create|update|upsert)$/.test(name));
	expect(Object.keys({ ...CREATES, ...UPDATES }).sort()).toEqual(writes.sort());
});

test(
	'a write makes at most one record, a success names it, and no message hides it',
	async () => {
		const property = fc.asyncProperty(scenarios, async (scenario) => {
			const lenient = {
				duplicateOrderReference: 'accept',
				duplicateEmail: 'accept',
				duplicateSubscription: 'accept',
			};
			const stand = await new Stand().start({
				...scenario.behaviour,
				...lenient,
				variants: 'working',
			});
			try {
				await new Model(stand, scenario).play();
			} finally {
				await stand.stop();
			}
		});
		await fc.assert(property, searchRuns(200));
	},
	searchRuns(200).numRuns * 1200,
);
