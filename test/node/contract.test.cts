import { ASSUMPTIONS, checkAssumptions, simulatedApp } from '../../dev/contract/suite.cts';
import { Target } from '../../dev/contract/Target.cts';
import { HOSTS } from '../../nodes/Inkress/records/hosts';
import { useStand } from '../support/Stand.cts';

const stand = useStand();

async function findings() {
	const found = [];
	for await (const finding of checkAssumptions(simulatedApp(stand.sim))) found.push(finding);
	return {
		found,
		broken: found.filter(({ verdict }) => verdict === 'BROKEN').map(({ text }) => text),
	};
}

test('every assumption holds against the simulator, and no payout is requested', async () => {
	const { found, broken } = await findings();

	expect(broken).toEqual([]);
	expect(found).toHaveLength(ASSUMPTIONS.length);
	expect(stand.traffic.to('POST /financial_requests')).toEqual([]);
	expect(stand.rows('webhook_urls')).toEqual([]);
});

test('a service that behaves otherwise is reported', async () => {
	stand.behave({ deliveryLog: 403, storesRefusals: false });
	stand.traffic.rules.push(({ query }) => void delete query.id_gt);
	const { found, broken } = await findings();

	expect(broken).toEqual([
		'Lists honour id_gt',
		expect.stringContaining('delivery log'),
		expect.stringContaining("keeps its URL's query"),
		expect.stringContaining('sends an event'),
	]);
	expect(found).toContainEqual({
		verdict: 'answered',
		text: 'Is a refusal stored under its key? no',
	});
});

test('it refuses production, and refuses to request a payout', async () => {
	expect(() => new Target({ ...simulatedApp(stand.sim), apiUrl: HOSTS.production.apiUrl })).toThrow(
		'refuses to run against production',
	);
	await expect(
		new Target(simulatedApp(stand.sim)).write('POST', '/financial_requests', {}),
	).rejects.toThrow('never requests a payout');
});
