// All the retries of one execution share their keys, whichever trigger started it.
import { chain, node, PACK } from '../../../../dev/n8n/workflows.cts';
import { processMemory } from '../../../../nodes/Inkress/host/processMemory';
import { DAY, letTimePass, skipPauses } from '../../../support/clock.cts';
import { logLines, servicesDown, startingWith, storedForRetry } from '../../../support/engine.cts';
import { action } from '../../../support/parameters.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand();
beforeEach(() => skipPauses());
const payouts = () => stand.rows('financial_requests');
const toItem = (json) => ({ json: { event: 'orders.paid', ...json }, ticket: { keys: ['event'] } });

function payingOut(type = 'pass') {
	const steps = [
		node('CRM', 'flaky'),
		action('payout.create', stand.payout()),
		node('Mail', 'flaky'),
	];
	const workflow = stand.build(chain('test', node('Start', type), ...steps));
	return { workflow, start: startingWith(workflow, [{}], toItem) };
}

test.each([
	['pass', 0],
	['pass', 2 * DAY],
	[`${PACK}.inkressTrigger`, 0],
	[`${PACK}.inkressTrigger`, 2 * DAY],
])('a run of %s that is retried twice, %i ms apart, pays out once', async (type, ms) => {
	servicesDown.add('CRM').add('Mail');
	const { workflow, start } = payingOut(type);
	const failed = await stand.execute(workflow, start);
	const retry = async () => await stand.execute(workflow, storedForRetry(failed.data), 'retry');
	servicesDown.delete('CRM');
	expect((await retry()).error.message).toBe('Mail is down');
	servicesDown.clear();
	processMemory.clear();
	letTimePass(ms);

	const { items, hints } = await retry();
	expect(payouts()).toMatchObject([{ id: items[0].id }]);
	expect(hints).toContainEqual(expect.stringContaining('exists already'));
});

test.each([
	['a crashed run and its retry make', 'trigger', 'retry', 1],
	['two runs in the editor with one resume token make', 'manual', 'manual', 2],
])('%s the right number of payouts', async (_what, firstMode, secondMode, count) => {
	const { workflow, start } = payingOut();
	const again = JSON.parse(JSON.stringify(start));
	await stand.execute(workflow, start, firstMode);
	await stand.execute(workflow, again, secondMode);
	expect(payouts()).toHaveLength(count);
});

test('the resume token reaches neither Inkress, the output, the memory nor the log', async () => {
	stand.traffic.fail('POST /financial_requests', 'refuse');
	const { workflow, start } = payingOut();
	const { data } = await (await stand.execute(workflow, start)).retry();
	const seen = [stand.traffic.log, data.resultData, data.executionData.contextData, logLines];
	expect([payouts().length, start.resumeToken.length > 30]).toEqual([1, true]);
	expect(JSON.stringify(seen)).not.toContain(start.resumeToken.slice(0, 16));
});

const PASSING_NAMES = [
	[
		'Reference ID $execution.id',
		{ additionalFields: { referenceId: '=payout-{{ $execution.id }}' } },
	],
	['Reference ID $now', { additionalFields: { referenceId: '=payout-{{ $now.toMillis() }}' } }],
	['Idempotency Key $now', { options: { idempotencyKey: '=payout-{{ $now.toMillis() }}' } }],
	['Idempotency Key $execution.id', { options: { idempotencyKey: '=payout-{{ $execution.id }}' } }],
];

test.each(PASSING_NAMES)(
	'before version 1.2, Retry execution twice pays out once with %s',
	async (_what, more) => {
		servicesDown.add('CRM').add('Mail');
		const payout = action('payout.create', stand.payout(more), { typeVersion: 1.1 });
		const workflow = stand.build(
			chain('test', node('Start', 'pass'), node('CRM', 'flaky'), payout, node('Mail', 'flaky')),
		);
		const failed = await stand.execute(workflow, startingWith(workflow, [{}]));
		servicesDown.delete('CRM');
		for (const executionId of ['2', '3'])
			await stand.execute(workflow, storedForRetry(failed.data), 'retry', { executionId });
		expect(payouts()).toHaveLength(1);
	},
);

test.each(PASSING_NAMES)(
	'version 1.2 refuses %s, and older ones hint at it',
	async (_what, more) => {
		const refusal = await stand.refusal('payout.create', stand.payout(more), { typeVersion: 1.2 });
		expect([refusal, payouts()]).toEqual([
			expect.stringContaining('a retry would have another'),
			[],
		]);
		const { hints } = await stand.run('payout.create', stand.payout(more), { typeVersion: 1.1 });
		expect(hints).toContainEqual(expect.stringContaining('a retry would have another'));
	},
);

test.each(["$now.toFormat('kkkk-WW')", '$today.toMillis()'])(
	'a Reference ID may name a period with %s',
	async (period) => {
		const parameters = stand.payout({
			additionalFields: { referenceId: `=payout-{{ ${period} }}` },
		});
		expect(await stand.all('payout.create', parameters, { typeVersion: 1.2 })).toHaveLength(1);
	},
);
