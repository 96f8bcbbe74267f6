// Version 1.1 refuses these. Version 1 goes on as it always has, and shows a hint.
import { byId, ORDER } from '../../support/parameters.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const NOTHING = '={{ $json.missing }}';
const V1_1 = { typeVersion: 1.1 };
const TOOL = { ...V1_1, type: 'n8n-nodes-inkress.inkressTool' };
const fromModel = (name) => `={{ $fromAI('${name}', '', 'string', '') }}`;
const order = (additionalFields) => ['order.create', { ...ORDER, additionalFields }];
const list = (resource, filters) => [`${resource}.getAll`, { filters }];

test.each([
	[order({ referenceId: NOTHING }), "'Reference ID' came out empty"],
	[
		['order.create', { ...ORDER, options: { idempotencyKey: NOTHING } }],
		"'Idempotency Key' came out empty",
	],
	[
		order({ referenceId: '=pay-{{ $json.missing }}' }),
		'lacks a part that its expression did not find',
	],
	[order({ referenceId: "=pay-{{ '' }}" }), 'lacks a part'],
	[order({ referenceId: '#N/A' }), 'broken formula'],
	...['null', 'undefined', 'pay-undefined', 'None'].map((referenceId) => [
		order({ referenceId }),
		'missing value',
	]),
	[order({ referenceId: '5.52123E+12' }), 'a spreadsheet has rounded'],
	[order({ customFields: '{"reference_id": "#REF!"}' }), 'broken formula'],
	[order({ phone: '1.87656E+10' }), 'a spreadsheet has rounded'],
	[order({ phone: '#ERROR!' }), 'broken formula'],
	...[-1572, '-1572', '-1,572'].map((phone) => [order({ phone }), 'worked out as a sum']),
	[
		['customer.create', { email: 'kay@example.test', additionalFields: { phone: -1572 } }],
		'as a sum',
	],
	[order({ title: 'For [object Object]' }), 'a whole object'],
	[['customer.create', { email: 'kay@gmail' }], 'lacks an ending such as ".com"'],
	[['customer.create', { email: 'kay@gmail..com' }], 'has a dot in the wrong place'],
	[['customer.create', { email: 'kay@g_mail.com' }], 'has a character after the @'],
	[list('order', { referenceId: NOTHING, status: ['pending'] }), 'every record would match'],
	[list('order', { customerId: byId(NOTHING) }), "'Customer' came out empty"],
	[
		list('order', { customFilter: '={{ { reference_id: "" } }}' }),
		"'Custom Filter: reference_id' came out empty",
	],
	[list('payout', { referenceId: NOTHING }), 'every record would match'],
	[list('customer', { email: NOTHING }), "'Email' came out empty"],
	[list('customer', { phone: "={{ '' }}" }), "'Phone' came out empty"],
	[list('orderLine', { orderId: byId(NOTHING) }), "'Order' came out empty"],
])('%j: %s', async ([name, parameters], cause) => {
	expect(await stand.refusal(name, parameters, V1_1)).toContain(cause);
	expect(stand.traffic.log).toEqual([]);

	const { error, hints } = await stand.run(name, parameters);
	expect(error).toBeUndefined();
	expect(hints).toContainEqual(expect.stringContaining(cause));
});

test.each([
	order({ referenceId: '' }),
	order({ referenceId: "=a-{{ 7 }}{{ '' }}", lastName: 'Null', title: 'None' }),
	list('order', { referenceId: '', search: NOTHING }),
])('%s with %j is fine in version 1.1', async (name, parameters) => {
	expect(await stand.run(name, parameters, V1_1)).toMatchObject({ error: undefined, hints: [] });
});

test("a model's blank means none, unless it leaves a list with no filter at all", async () => {
	expect(await stand.all(...order({ referenceId: fromModel('reference') }), TOOL)).toHaveLength(1);
	const referenceId = fromModel('reference');
	expect(await stand.all(...list('order', { referenceId, search: 'n8n-' }), TOOL)).toHaveLength(1);
	expect(
		await stand.refusal(...list('order', { referenceId, includeTestOrders: true }), TOOL),
	).toContain('every record would match');
});

test('a model is told when its search finds nothing', async () => {
	expect(await stand.all(...list('order', { search: 'none' }), TOOL)).toEqual([
		{ found: 0, message: 'Nothing was found' },
	]);
	expect(await stand.all(...list('order', { search: 'none' }))).toEqual([]);
});

test('version 1.2 refuses a phone number that a sum has made too short', async () => {
	expect(await stand.refusal(...order({ phone: 179 }), { typeVersion: 1.2 })).toContain('as a sum');
	expect((await stand.run(...order({ phone: 179 }), V1_1)).hints).toEqual([
		expect.stringContaining('as a sum'),
	]);
});
