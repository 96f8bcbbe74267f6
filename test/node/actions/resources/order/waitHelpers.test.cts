// The settings and the note that the helpers of Wait for Payment get.
import { chain, node } from '../../../../../dev/n8n/workflows.cts';
import { MINUTE, skipPauses } from '../../../../support/clock.cts';
import { warnings } from '../../../../support/engine.cts';
import { action, byId } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';
import { Waits } from '../../../../support/Waits.cts';

const stand = useStand();
beforeEach(() => skipPauses());

async function waitWith(settings, orderId = byId(stand.sim.orders.add().id)) {
	const step = action('order.waitForPayment', { orderId, waitAmount: 1 });
	const waits = await Waits.inDraft(stand, {
		...chain('test', node('Start', 'pass'), step),
		settings,
	});
	await waits.letPass(MINUTE);
	return waits.executions.slice(1).map(({ build }) => build());
}
const noteOf = (helper) => helper.nodes['About this helper'].parameters.content;

test('neither helper times out by itself, and only that workflow may call them', async () => {
	const helpers = await waitWith({ executionTimeout: 600, callerPolicy: 'none' });
	const settings = {
		executionTimeout: -1,
		callerPolicy: 'workflowsFromAList',
		callerIds: 'workflow',
	};
	expect(helpers).toMatchObject([{ settings }, { settings }]);
});

test.each([
	[600, [expect.stringContaining('times out after 10 minutes')]],
	[7200, []],
	[-1, []],
])(
	'a time-out of %i seconds on a wait of one hour warns %j',
	async (executionTimeout, expected) => {
		await waitWith({ executionTimeout });
		expect(warnings()).toEqual(expected);
	},
);

test("each note names the order and the builder's run, and says what green means", async () => {
	const notes = (await waitWith({})).map(noteOf);
	const told = `order ${stand.rows('orders')[0].id}\\.[^]*does not mean paid[^]*/workflow/workflow/executions/0\\)`;
	expect(notes).toEqual(Array(2).fill(expect.stringMatching(new RegExp(told))));
});

test('a reference stays text in the note', async () => {
	stand.traffic.fail('GET /orders', 'html-502', Infinity);
	const value = 'a` ![x](https://example.test)\n\n# Paid';
	const [helper] = await waitWith({}, { __rl: true, mode: 'reference', value });
	expect(noteOf(helper)).toContain('order `a ![x](https://example.test) # Paid`.');
});
