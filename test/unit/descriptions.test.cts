// n8n's linter cannot see properties that functions build, so its UX rules are checked here.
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
