// n8n-core's real engine and contexts. Only what n8n keeps in its database is stood in for.
import { Logger } from '@n8n/backend-common';
import { Container } from '@n8n/di';
import {
	BinaryDataConfig,
	BinaryDataService,
	DataDeduplicationService,
	ErrorReporter,
	ExecutionLifecycleHooks,
	InstanceSettings,
	WorkflowExecute,
} from 'n8n-core';
import { createRunExecutionData, Workflow } from 'n8n-workflow';
import 'reflect-metadata';

import { Inkress } from '../../nodes/Inkress/Inkress.node';
import { InkressTrigger } from '../../nodes/Inkress/InkressTrigger.node';
import { InkressPollTrigger } from '../../nodes/InkressPoll/InkressPollTrigger.node';

/** Every line that n8n's logger was given, as [level, text]. */
export const logLines = [];
const logger = {
	scoped: () => logger,
	...Object.fromEntries(
		['debug', 'info', 'warn', 'error'].map((level) => [
			level,
			(text, meta) => logLines.push([level, `${text} ${JSON.stringify(meta ?? '')}`]),
		]),
	),
};
Container.set(Logger, logger);
Container.set(InstanceSettings, { instanceId: 'test' });
Container.set(BinaryDataService, {});
Container.set(BinaryDataConfig, {});
Container.set(ErrorReporter, { error: () => {} });

export const warnings = () =>
	logLines.filter(([level]) => level === 'warn').map(([, text]) => text);

/** Reads, yields and writes the whole list with no lock, as n8n's own does. */
export const duplicateStore = {
	rows: new Map(),
	async checkProcessedAndRecord(keys, _scope, { workflow, node }, { maxEntries }) {
		const name = `${workflow.id}:${node.id}`;
		const stored = this.rows.get(name) ?? [];
		await new Promise((resolve) => setImmediate(resolve));
		const asked = new Set(keys);
		const known = new Set(stored.filter((key) => asked.has(key)));
		const added = keys.filter((key) => !known.has(key));
		this.rows.set(name, [...stored, ...added].slice(-maxEntries));
		return { new: added, processed: keys.filter((key) => known.has(key)) };
	},
	async removeProcessed(keys, _scope, { workflow, node }) {
		const name = `${workflow.id}:${node.id}`;
		const [stored, removed] = [this.rows.get(name) ?? [], new Set(keys)];
		await new Promise((resolve) => setImmediate(resolve));
		this.rows.set(
			name,
			stored.filter((key) => !removed.has(key)),
		);
	},
	async getProcessedDataCount(_scope, { workflow, node }) {
		return this.rows.get(`${workflow.id}:${node.id}`)?.length ?? 0;
	},
};
void DataDeduplicationService.init(duplicateStore);

export const plainNode = (execute, outputs = ['main']) => ({
	description: {
		name: 'plain',
		version: 1,
		group: [],
		inputs: ['main'],
		outputs,
		properties: [{ name: 'value', type: 'string', default: '' }],
	},
	execute,
});

export const servicesDown = new Set();
export const filteredOut = new Set();

export const TYPES = {
	'n8n-nodes-inkress.inkress': new Inkress(),
	'n8n-nodes-inkress.inkressTool': new Inkress(),
	'n8n-nodes-inkress.inkressTrigger': new InkressTrigger(),
	'n8n-nodes-inkress.inkressPollTrigger': new InkressPollTrigger(),
	'n8n-nodes-base.executeWorkflowTrigger': plainNode(async function () {
		return [this.getInputData()];
	}),
	/** Passes items on, adding `value` when that parameter is set. */
	pass: plainNode(async function () {
		return [
			this.getInputData().map(({ json }, item) => ({
				json:
					this.getNodeParameter('value', item) === ''
						? json
						: { ...json, value: this.getNodeParameter('value', item) },
				pairedItem: { item },
			})),
		];
	}),
	/** Fails while its name is in `servicesDown`. */
	flaky: plainNode(async function () {
		const { name } = this.getNode();
		if (servicesDown.has(name)) throw new Error(`${name} is down`);
		return [this.getInputData()];
	}),
	/** As Filter: drops the items whose `n` is in `filteredOut`. */
	filter: plainNode(async function () {
		return [this.getInputData().filter(({ json }) => !filteredOut.has(json.n))];
	}),
	/** As Aggregate: one item with `rows`, paired with all the input. */
	aggregate: plainNode(async function () {
		const items = this.getInputData();
		const pairedItem = items.map((_, item) => ({ item }));
		return [[{ json: { rows: items.map(({ json }) => json) }, pairedItem }]];
	}),
	/** As Split Out on `rows`. */
	splitOut: plainNode(async function () {
		return [
			this.getInputData().flatMap(({ json }, item) =>
				json.rows.map((row) => ({ json: row, pairedItem: { item } })),
			),
		];
	}),
	/** Sends its input round again until it has run `value` times. */
	loop: plainNode(async function () {
		return this.getWorkflowDataProxy(0).$runIndex < this.getNodeParameter('value', 0) - 1
			? [this.getInputData()]
			: [[]];
	}),
};

export function buildWorkflow(draft, { id = 'workflow', staticData = {}, engineType } = {}) {
	const nodeTypes = {
		getByNameAndVersion: (type) => TYPES[type],
		getByName: (type) => TYPES[type],
		getKnownTypes: () => ({}),
	};
	const settings = {
		...draft.settings,
		executionOrder: 'v1',
		timezone: 'America/Jamaica',
		engineType,
	};
	return new Workflow({
		...structuredClone(draft),
		id,
		active: true,
		nodeTypes,
		staticData,
		settings,
	});
}

export function additionalData(credentials, mode, more = {}) {
	return {
		credentialsHelper: {
			getParentTypes: () => ['oAuth2Api'],
			isCredentialUsableByNode: () => true,
			runPreAuthentication: async () => undefined,
			getDecrypted: async (_data, { id }) => structuredClone(credentials.get(id)),
			async updateCredentialsOauthTokenData({ id }, _type, { oauthTokenData }) {
				credentials.get(id).oauthTokenData = oauthTokenData;
			},
		},
		hooks: new ExecutionLifecycleHooks(mode, '1', {}),
		executionId: '1',
		currentNodeExecutionIndex: 0,
		webhookWaitingBaseUrl: 'http://localhost/waiting',
		formWaitingBaseUrl: 'http://localhost/form-waiting',
		variables: {},
		...more,
	};
}

/** The data for a run that starts at the workflow's first node with `items`. */
export function startingWith(workflow, items, toItem = (json) => ({ json })) {
	const node = Object.values(workflow.nodes)[0];
	const start = { node, data: { main: [items.map(toItem)] }, source: null };
	return createRunExecutionData({ executionData: { nodeExecutionStack: [start] } });
}

/** The returned promise can be cancelled. */
export function startEngine(workflow, credentials, data, mode, more) {
	return new WorkflowExecute(
		additionalData(credentials, mode, more),
		mode,
		data,
	).processRunExecutionData(workflow);
}

/** A failed execution as "Retry execution" loads it from the database. */
export function storedForRetry(data) {
	const stored = JSON.parse(JSON.stringify(data));
	delete stored.resultData.error;
	stored.resultData.runData[stored.resultData.lastNodeExecuted].pop();
	return stored;
}
