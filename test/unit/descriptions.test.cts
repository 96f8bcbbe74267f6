// n8n's linter cannot see properties that functions build, so its UX rules are checked here.
import { NodeHelpers } from 'n8n-workflow';

import { InkressOAuth2Api } from '../../credentials/InkressOAuth2Api.credentials';
import { OPERATIONS, RESOURCES } from '../../nodes/Inkress/actions/resources';
import { Inkress } from '../../nodes/Inkress/Inkress.node';
import { InkressTrigger } from '../../nodes/Inkress/InkressTrigger.node';
import { SCOPES } from '../../nodes/Inkress/records/scopes';
import { InkressPollTrigger } from '../../nodes/InkressPoll/InkressPollTrigger.node';

function flatten(properties) {
	return properties.flatMap((property) => {
		const nested = {
			collection: property.options,
			fixedCollection: property.options?.flatMap(({ values }) => values ?? []),
		};
		return [property, ...flatten(nested[property.type] ?? [])];
	});
}

const fields = flatten([
	...[Inkress, InkressTrigger, InkressPollTrigger].flatMap(
		(Node) => new Node().description.properties,
	),
	...new InkressOAuth2Api().properties,
]).filter(({ type }) => !['notice', 'hidden'].includes(type));
const choices = fields.filter(({ type }) => ['options', 'multiOptions'].includes(type));
const offenders = (list, isFine) => [
	...new Set(
		list.filter((entry) => !isFine(entry)).map((entry) => entry.displayName ?? entry.name ?? entry),
	),
];

test('labels and choices are in Title Case', () => {
	const isTitleCase = (label) =>
		label.split(' ').every((word) => /^\(?[A-Z0-9]|^(?:by|for|in|on|or)$/.test(word));
	const labels = [
		...fields.map(({ displayName }) => displayName),
		...choices.flatMap(({ options }) => options.map(({ name }) => name)),
	];
	expect(offenders(labels, isTitleCase)).toEqual([]);
});

test('switches start with "Whether", and placeholders with "e.g."', () => {
	expect(
		offenders(
			fields,
			({ type, description }) => type !== 'boolean' || description.startsWith('Whether'),
		),
	).toEqual([]);
	expect(
		offenders(
			fields,
			({ type, placeholder }) =>
				type !== 'string' || !placeholder || placeholder.startsWith('e.g. '),
		),
	).toEqual([]);
});

test('hints are short, no operation repeats its resource, and each node guides the AI builder', () => {
	expect(offenders(fields, ({ hint = '' }) => hint.length <= 120)).toEqual([]);
	const repeating = RESOURCES.flatMap(({ label, operations }) =>
		operations.filter((operation) => operation.label.includes(label)),
	);
	expect(repeating).toEqual([]);
	const nodes = [Inkress, InkressTrigger, InkressPollTrigger].map((Node) => new Node().description);
	expect(nodes.map(({ builderHint }) => builderHint.searchHint)).toEqual(
		['never cents', 'Poll Trigger', 'no public URL'].map((text) => expect.stringContaining(text)),
	);
	expect([nodes[0].webhooks, ...nodes.map(({ credentials }) => credentials.length)]).toEqual([
		undefined,
		1,
		1,
		1,
	]);
});

test('every default is one of its choices', () => {
	const isOffered = (field) =>
		[field.default].flat().every((chosen) => field.options.some(({ value }) => value === chosen));
	expect(offenders(choices, isOffered)).toEqual([]);
});

test('every locator starts on a searchable list that exists', () => {
	const { listSearch } = new Inkress().methods;
	const locators = fields.filter(({ type }) => type === 'resourceLocator');
	expect(
		offenders(
			locators,
			(field) =>
				field.default.mode === 'list' && field.modes[0].typeOptions.searchListMethod in listSearch,
		),
	).toEqual([]);
});

test('each operation has its own action and description, and at most 10 simplified fields', () => {
	const operations = [...OPERATIONS.values()];
	expect(new Set(operations.flatMap(({ action, description }) => [action, description])).size).toBe(
		operations.length * 2,
	);
	expect(
		operations.filter(
			({ action }) => !/^[A-Z][a-z ]+$/.test(action) || / (?:a|an|the) /.test(action),
		),
	).toEqual([]);
	// Wait for Payment gives the detailed order, and an import gives a report. A product had 10
	// fields before it got its SKU and the price that is charged, and none can be taken away.
	const longer = [...OPERATIONS].filter(([, { shape }]) => Object.keys(shape.columns).length > 10);
	expect(longer.map(([name]) => name).sort()).toEqual([
		'order.waitForPayment',
		...['create', 'get', 'getAll', 'import', 'update'].map((name) => `product.${name}`),
	]);
});

test('every permission is usable, and the default ones cannot move money or show a bank account', () => {
	const used = new Set([...OPERATIONS.values()].flatMap(({ scopes }) => scopes));
	expect([...used].sort()).toEqual(Object.keys(SCOPES));
	expect(
		fields
			.find(({ name }) => name === 'permissions')
			.default.filter((scope) => /^(?:payouts|financial_accounts):/.test(scope)),
	).toEqual([]);
});

/** Each operation's or watched resource's form, in each version, with every field that can appear on it. */
const forms = [Inkress, InkressTrigger, InkressPollTrigger].flatMap((Node) => {
	const { description } = new Node();
	const { name, version: versions, defaultVersion, properties } = description;
	const resources = properties.find((one) => one.name === 'resource')?.options ?? [{}];
	const places =
		Node === Inkress
			? [...OPERATIONS.keys()].map((key) => key.split('.'))
			: resources.map(({ value }) => [value]);
	const only = (conditions = {}) =>
		Object.fromEntries(
			Object.entries(conditions).filter(([key]) => /^(?:resource|operation|@version)$/.test(key)),
		);
	return versions.flatMap((typeVersion) =>
		places.map(([resource, operation]) => ({
			place: [name, resource, operation].filter(Boolean).join('.'),
			isNewest: typeVersion === defaultVersion,
			properties: properties.filter(({ displayOptions: { show, hide } = {}, ...property }) =>
				NodeHelpers.displayParameter(
					{ resource, operation },
					{ ...property, displayOptions: { show: only(show), hide: only(hide) } },
					{ typeVersion },
					description,
				),
			),
		})),
	);
});

/** The fields of `among` for which `isFaulty` holds, each with its place. */
const faults = (among, fieldsOf, isFaulty) => [
	...new Set(
		among.flatMap((form) =>
			fieldsOf(form.properties)
				.filter(isFaulty)
				.map(({ name }) => `${form.place}: ${name}`),
		),
	),
];
const isAlphabetical = (labels) =>
	labels.every((label, index) => index === 0 || labels[index - 1].localeCompare(label) <= 0);

test('a field outside a collection is required', () => {
	// n8n's own nodes leave these five unmarked.
	const USUAL = ['resource', 'operation', 'returnAll', 'limit', 'fields'];
	const isOptional = ({ name, type, required }) =>
		!required && !USUAL.includes(name) && !/collection|notice/i.test(type);

	const optionalIn = (among) => faults(among, (all) => all, isOptional);

	expect(optionalIn(forms.filter(({ isNewest }) => isNewest))).toEqual([]);
	// In an older version these have no default, and moving them would lose saved values.
	expect(optionalIn(forms)).toEqual(
		['sku', 'title', 'price', 'currency'].map((name) => `inkress.product.upsert: ${name}`),
	);
});

test('choices and optional fields are alphabetical, in every version', () => {
	const isUnsorted = ({ name, type, options = [] }) => {
		const labels = options.map((option) => option.displayName ?? option.name);
		// The action node's Order comes first, for the nodes panel.
		const sorted = name === 'resource' && labels[0] === 'Order' ? labels.slice(1) : labels;
		return type !== 'fixedCollection' && !isAlphabetical(sorted);
	};
	const credential = { place: 'credential', properties: new InkressOAuth2Api().properties };
	expect(faults([...forms, credential], flatten, isUnsorted)).toEqual([]);
});

test('Sort stands below Options, and nothing else does', () => {
	const endings = forms.map(({ properties }) => {
		const names = properties.map(({ name }) => name);
		return names.slice(names.indexOf('options')).join();
	});
	expect([...new Set(endings)].sort()).toEqual(['options', 'options,sort']);
});

test("the trigger's Events field is shown once, and its copy for the panel has the same events", () => {
	const [copy, shown] = new InkressTrigger().description.properties.filter(
		({ name }) => name === 'events',
	);
	const values = ({ options }) => options.map(({ value }) => value);
	expect(values(copy)[0]).toBe('orders.paid');
	expect(values(copy).sort()).toEqual(values(shown).sort());
	expect(
		forms
			.filter(({ place }) => place === 'inkressTrigger')
			.map(({ properties }) => properties.filter(({ name }) => name === 'events')),
	).toEqual([[shown], [shown], [shown]]);
});

test("a trigger's notice tells what a pause does, and gives no set-up advice", () => {
	const notices = forms
		.filter(({ place }) => place.includes('Trigger'))
		.flatMap(({ properties }) => properties.filter(({ type }) => type === 'notice'));
	expect([...new Set(notices.map(({ name }) => name))]).toEqual(['resumeNotice']);
});

test('texts are in sentence case, and quote the fields that they name in single quotes', () => {
	const labels = [...new Set(fields.map(({ displayName }) => displayName))];
	const texts = [...fields, ...choices.flatMap(({ options }) => options), ...OPERATIONS.values()]
		.flatMap(({ description, hint }) => [description, hint])
		.filter(Boolean);
	const namesBare = (text) =>
		labels.some(
			(label) => label.includes(' ') && text.replace(/'[A-Z][^']*'/g, '').includes(label),
		);
	expect(offenders(texts, (text) => /^[A-Z']/.test(text) && !namesBare(text))).toEqual([]);
});

test("an operation's action and description name its resource", () => {
	const silent = RESOURCES.flatMap(({ label, operations }) => {
		const stem = label.toLowerCase().split(' ').at(-1).replace(/y$/, '');
		return operations.filter(
			({ action, description }) => !action.includes(stem) || !description.includes(stem),
		);
	});
	// An action names its object instead, when that is not the resource.
	expect(silent.map(({ action }) => action)).toEqual(['Import price list']);
});

test('a record comes simplified, raw or as selected fields, and no switch asks for a confirmation', () => {
	const outputs = fields.filter(({ name }) => name === 'output');
	const modes = ({ options }) =>
		options.map(({ value }) => value).filter((one) => one !== 'detailed');
	expect([...new Set(outputs.map((output) => `${output.default} of ${modes(output)}`))]).toEqual([
		'simplified of raw,fields,simplified',
	]);
	expect(offenders(fields, ({ displayName }) => !/confirm/i.test(displayName))).toEqual([]);
});

test('a new Order: Create shows Reference ID at once, and an older one is as it was', () => {
	const { description } = new Inkress();
	const added = (typeVersion) =>
		NodeHelpers.getNodeParameters(
			description.properties,
			{},
			true,
			false,
			{ typeVersion },
			description,
		).additionalFields;
	expect([1, 1.1, 1.2].map(added)).toEqual([{}, {}, { referenceId: '' }]);
	expect(Object.keys(OPERATIONS.get('order.create').shape.columns)[1]).toBe('payment_url');
});
