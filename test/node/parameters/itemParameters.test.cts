import { chain, node } from '../../../dev/n8n/workflows.cts';
import { itemParameters } from '../../../nodes/Inkress/parameters/itemParameters';
import { plainNode, TYPES } from '../../support/engine.cts';
import { useStand } from '../../support/Stand.cts';

const stand = useStand();
const NAMES = ['a', '_b', 'length', 'json', 'toString', 'name', 'first'];
const VALUES = [
	...[
		'',
		' x ',
		'007',
		'={{ 1 + 1 }}',
		'{{ $json.a }}',
		'\\n\\"',
		'2026-12-25T00:00:00Z',
		'ü😀\ud800',
	],
	...[0, -0, NaN, 1e21, -1.5, true, null, undefined, [1], { a: 1 }, new Date(0)],
];

function orMessage(read) {
	try {
		return read();
	} catch (error) {
		return error.message;
	}
}

test.each([{}, { executeOnce: true }])(
	'the short-cut for a plain field gives what n8n gives (%j)',
	async (settings) => {
		const [ours, theirs] = [[], []];
		TYPES.compare = plainNode(async function () {
			const parametersOf = itemParameters(this, () => {});
			for (const index of this.getInputData().keys()) {
				ours.push(orMessage(() => parametersOf(index).get('value')));
				theirs.push(
					orMessage(() => this.getNodeParameter('value', index, null, { skipValidation: true })),
				);
			}
			return [[]];
		});
		for (const name of NAMES) {
			const plain = `={{ $json.${name} }}`;
			for (const value of [
				plain,
				`={{$json.${name}}}`,
				`${plain} `,
				`${plain}\n`,
				`${plain}-{{ $json.a }}`,
				{ title: plain, fixed: ' {{ 1 }} ', blank: '', count: 0, isOn: false },
				{ title: plain, other: '={{ 1 + 1 }}' },
				{ title: plain, nested: { inner: plain } },
				{ __rl: true, mode: 'id', value: plain },
			]) {
				const draft = chain(
					'test',
					node('Start', 'pass'),
					node('Compare', 'compare', { value }, settings),
				);
				const { error } = await stand.runDraft(
					draft,
					VALUES.map((one) => ({ [name]: one })),
				);
				expect(error).toBeUndefined();
			}
		}
		expect(ours.length).toBeGreaterThanOrEqual(9 * NAMES.length);
		expect(ours).toEqual(theirs);
	},
);
