// A model of every create and update under random faults, retries, reruns, loops, agents and
// simultaneous executions.
import fc from 'fast-check';

import { chain, node, PACK } from '../../../../dev/n8n/workflows.cts';
import { OPERATIONS } from '../../../../nodes/Inkress/actions/resources';
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { HOUR, letTimePass, skipPauses } from '../../../support/clock.cts';
import { filteredOut, servicesDown, startingWith } from '../../../support/engine.cts';
import { withErrorLoop } from '../../../support/loops.cts';
import { loadOtherProcess } from '../../../support/otherProcess.cts';
import { action, byId, numbered } from '../../../support/parameters.cts';
import { runAgent } from '../../../support/ScriptedAgent.cts';
import { searchRuns } from '../../../support/search.cts';
import { Stand } from '../../../support/Stand.cts';
import {
	CREATES,
	HAS_REFERENCE,
	HAS_SEVERAL_STEPS,
	UPDATES,
} from '../../../support/writeCases.cts';

const page = (status) => ({ status, body: `<html>${status}</html>` });
const FAULTS = [
	...['reset', 'lose-reply', 'lose-reply', 'crash-after-commit', 'slow', 'refuse', 'html-502'],
	...[page(404), page(403), page(400), page(200), { status: 429 }, undefined, undefined, undefined],
];
const BETWEEN = { nothing: [], filter: ['filter'], regroup: ['aggregate', 'splitOut'] };
const scenarios = fc.record({
	name: fc.oneof(
		fc.constantFrom(...HAS_SEVERAL_STEPS),
		fc.constantFrom(...Object.keys(CREATES)),
		fc.constantFrom(...Object.keys(UPDATES)),
	),
	keyedBy: fc.constantFrom('nothing', 'reference', 'own key', 'event'),
	typeVersion: fc.constantFrom(1, 1.1, 1.2),
	count: fc.integer({ min: 1, max: 3 }),
	changes: fc.boolean(),
	maxRetries: fc.constantFrom(0, 1, 3),
	retryOnFail: fc.boolean(),
	continues: fc.boolean(),
	rival: fc.constantFrom('none', 'none', 'in this process', 'in another process'),
	between: fc.constantFrom('nothing', 'filter', 'regroup'),
	asksAgain: fc.constantFrom('no', 'no', 'no', 'loop', 'agent'),
	failsEarlier: fc.boolean(),
	faults: fc.array(fc.constantFrom(...FAULTS), { minLength: 2, maxLength: 12 }),
	slowFor: fc.integer({ min: 1, max: 6 }),
	recoveries: fc.array(
		fc.constantFrom('retry', 'retry the first again', 'restart', 'a day later', 'crash'),
		{
			maxLength: 3,
		},
	),
	behaviour: fc.record({
		storesRefusals: fc.boolean(),
		otherBodyInFlight: fc.constantFrom('reuse', 'in-progress'),
		inProgressReason: fc.constantFrom('request_in_progress', 'conflict'),
	}),
});

let inOtherProcess;
beforeAll(async () => {
	inOtherProcess = await loadOtherProcess();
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
		if (this.asksAgain === 'agent') [this.rival, this.recoveries] = ['none', []];
		this.startsAnew = this.recoveries.some((one) =>
			['crash', 'retry the first again'].includes(one),
		);
		// There is one merchant, and nothing tells a record's first change from its second in a shorter list.
		if (this.name === 'merchant.update' && this.between === 'filter') this.between = 'nothing';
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
		const items = numbered(this.between === 'filter' ? this.count : 1).map(({ n }) => ({ n: -n }));
		const made = create ? await stand.all(`${resource}.create`, create, { items }) : [{ id: 183 }];
		const ids = made.map(({ id }) => id);
		this.targets = ids.map((id) => world.find(this.table, id));
		const id = ids.length > 1 ? `={{ [${ids}][$json.n - 1] }}` : ids[0];
		return { [`${resource}Id`]: byId(id), updateFields: UPDATES[name][1](changes) };
	}

	step(parameters, isRival) {
		const { keyedBy, maxRetries, retryOnFail } = this;
		const ownKey = {
			idempotencyKey: `=own-key-{{ $json.n }}${keyedBy === 'reference' && isRival ? 'b' : ''}`,
		};
		const reference = keyedBy === 'reference' && { referenceId: '=ref-{{ $json.n }}' };
		return action(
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
	}

	async start(parameters, isRival, mode = 'webhook') {
		const { keyedBy } = this;
		// Each rival gets past a gate of its own, as a repeat does when it reaches two workers at once.
		const first =
			keyedBy === 'event'
				? node('Start', 'n8n-nodes-inkress.inkressTrigger')
				: node('Start', 'pass');
		const between = BETWEEN[this.between].map((type) => node(type, type));
		const step = this.step(parameters, isRival);
		const draft = chain('test', first, node('Earlier', 'flaky'), ...between, step);
		const workflow = this.stand.build(this.asksAgain === 'loop' ? withErrorLoop(draft) : draft);
		if (isRival && this.rival === 'in another process') inOtherProcess(workflow);
		const toItem = (json) => ({
			json: { event: 'orders.paid', ...json },
			ticket: { keys: [`event-${json.n}`] },
		});
		const data = startingWith(workflow, numbered(this.count), toItem);
		if (!isRival) data.resumeToken = this.resumeToken ??= data.resumeToken;
		return await this.stand.execute(workflow, data, mode);
	}

	injectFaults() {
		const { traffic } = this.stand;
		// Inkress then holds a record and no key, which only this process can know of.
		const forgets =
			this.recoveries.includes('crash') ||
			(this.recoveries.includes('restart') && (this.rival !== 'none' || this.startsAnew));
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
			.filter(({ row }) => this.targets.includes(row))
			.flatMap(({ changes }) => marksIn(changes));
	}

	isWritten(n) {
		return this.isUpdate ? this.landed.includes(`mark-${n}`) : this.recordsOf(n).length > 0;
	}

	async checkRecords() {
		const { traffic } = this.stand;
		await traffic.finishSlow();
		if (!this.isUpdate) {
			for (const { n } of numbered(this.count))
				expect(this.recordsOf(n).length).toBeLessThanOrEqual(1);
			return;
		}
		// An update whose key Inkress has dropped can only be settled by sending it again.
		const dropped = traffic.log.filter(({ key, fault }) => key && fault === 'crash-after-commit');
		const repeats = this.landed.length - new Set(this.landed).size;
		if (!this.recoveries.includes('a day later'))
			expect(repeats).toBeLessThanOrEqual(dropped.length);
		// An item that failed while the others went on lands after them when it is asked for again.
		const isAskedAgain = this.asksAgain !== 'no' || (this.continues && this.startsAnew);
		if (this.targets.length === 1 && !isAskedAgain)
			expect(this.landed).toEqual([...this.landed].sort());
	}

	checkSuccess(id, n) {
		const record = this.isUpdate ? (this.targets[n - 1] ?? this.targets[0]) : this.recordsOf(n)[0];
		expect([id, this.isWritten(n)]).toEqual([record?.id, true]);
	}

	/** `isAlone` says that no other execution has written under these keys. */
	async check({ error, data }, isAlone) {
		await this.checkRecords();
		const all = numbered(this.count).map(({ n }) => n);
		const { runData } = data.resultData;
		for (const {
			source: [from],
			data: output,
		} of runData.Inkress ?? []) {
			const input = runData[from.previousNode][from.previousNodeRun ?? 0].data.main[0];
			for (const { json, pairedItem } of output?.main[0] ?? []) {
				const { n } = input[pairedItem.item].json;
				if (!json.details) this.checkSuccess(json.id, n);
				else if (isAlone && !json.details.may_have_gone_through)
					expect(this.isWritten(n)).toBe(false);
			}
		}
		if (!error || !isAlone) return;
		const told = `${error.message} ${error.description}`;
		const written = all.filter((n) => this.isWritten(n)).length;
		const admitted = Number(/(\d) of \d items/.exec(told)?.[1] ?? 0);
		if (told.includes('Nothing was written')) expect(written).toBe(0);
		if (told.includes('may have gone through')) expect(written).toBeGreaterThanOrEqual(admitted);
		else expect(written).toBe(admitted);
	}

	/** An agent asks for each item's write in turn, and up to three times while it fails. */
	async playAgent(parameters) {
		const asked = [];
		const model = (_item, answers) => {
			const n = asked.at(-1) ?? 0;
			const asksAgain = answers.at(-1)?.[0].error && asked.filter((one) => one === n).length < 3;
			if (!asksAgain && n === this.count) return undefined;
			asked.push(asksAgain ? n : n + 1);
			return { n: asked.at(-1) };
		};
		const tool = {
			...this.step(parameters),
			type: `${PACK}.inkressTool`,
			typeVersion: 1,
			onError: undefined,
		};
		const [answers] = await runAgent(this.stand, { tool, model });
		await this.checkRecords();
		answers.forEach(([{ id, error }], call) => error || this.checkSuccess(id, asked[call]));
	}

	/** The first execution fails before the node, so its retries start with no memory of it. */
	async failBeforeNode(parameters) {
		servicesDown.add('Earlier');
		const failed = await this.start(parameters, false);
		servicesDown.clear();
		return failed;
	}

	async play() {
		const parameters = await this.arrange();
		this.stand.sim.world.changes = [];
		this.injectFaults();
		if (this.asksAgain === 'agent') return await this.playAgent(parameters);

		let isAlone = this.rival === 'none';
		let original = this.failsEarlier ? await this.failBeforeNode(parameters) : undefined;
		let runs = await Promise.all([
			original?.retry() ?? this.start(parameters, false),
			...(isAlone ? [] : [this.start(parameters, true)]),
		]);
		original ??= runs[0];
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
			// Once Inkress has forgotten a key, only a reference leads a run with no memory to its record.
			const mayForget = this.hasReference || !keysExpired;
			if (recovery === 'crash' && mayForget) {
				await this.stand.traffic.finishSlow();
				if (this.between === 'filter' && (this.hasReference || this.isWritten(1)))
					filteredOut.add(1);
				// n8n retries a crashed run from its trigger, with nothing remembered but its resume token.
				runs = [await this.start(parameters, false, 'retry')];
				[isAlone, original] = [false, runs[0]];
			} else if (recovery === 'retry the first again' && original.error && mayForget) {
				runs = [await original.retry()];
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
