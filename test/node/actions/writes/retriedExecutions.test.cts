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
