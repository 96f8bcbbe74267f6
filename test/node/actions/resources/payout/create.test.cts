import { byId } from '../../../../support/parameters.cts';
import { useStand } from '../../../../support/Stand.cts';

const stand = useStand();
const sent = () => stand.traffic.log.at(-1).body;

describe('payouts', () => {
	const account = (name) => stand.rows('financial_accounts').find((row) => row.name === name);

	test("the source is the wallet in the payout's currency, unless one is chosen", async () => {
		expect(await stand.one('payout.create', stand.payout())).toMatchObject({
			source_id: account('JMD wallet').id,
		});
		const { id } = stand.sim.world.insert('financial_accounts', {
			type: 'inkress_wallet',
			currency_code: 'JMD',
			data: { balance: 9000 },
		});
		const additionalFields = { sourceId: byId(id), speed: 'faster' };

		expect(await stand.one('payout.create', stand.payout({ additionalFields }))).toMatchObject({
			source_id: id,
		});
		expect(sent()).toMatchObject({ type: 1, sub_type: 2 });
	});

	test.each([
		['no wallet', () => void (account('JMD wallet').active = false), /has no JMD wallets/],
		[
			'several wallets',
			() => void (account('USD wallet').currency_code = 'JMD'),
			/has 2 JMD wallets.*'Source Wallet'/,
		],
		[
			'a source in another currency',
			() => ({ additionalFields: { sourceId: byId(account('USD wallet').id) } }),
			/not an active JMD wallet/,
		],
		[
			'an inactive destination',
			() => ({ destinationId: byId(account('Old savings').id) }),
			/not one of this merchant's active bank accounts/,
		],
		[
			'a wallet as destination',
			() => ({ destinationId: byId(account('USD wallet').id) }),
			/active bank accounts/,
		],
		['a total of zero', () => ({ total: 0.001 }), /less than one cent/],
	])('with %s, nothing is sent', async (_case, arrange, expected) => {
		expect(await stand.refusal('payout.create', stand.payout(arrange()))).toMatch(expected);
		expect(stand.traffic.to('POST /financial_requests')).toEqual([]);
	});

	test('when accounts name no currency, the only wallet is used, and of two none is guessed', async () => {
		stand.behave({ accountsNameCurrency: false });
		expect(await stand.refusal('payout.create', stand.payout())).toMatch(
			/does not say which of this merchant's 2 wallets holds JMD.*'Source Wallet'/,
		);
		const { id } = account('JMD wallet');
		await stand.one('payout.create', stand.payout({ additionalFields: { sourceId: byId(id) } }));
		account('USD wallet').active = false;
		await stand.one('payout.create', stand.payout());
		expect(stand.rows('financial_requests')).toMatchObject([{ source_id: id }, { source_id: id }]);
	});

	test('the list leaves out other financial requests', async () => {
		stand.sim.world.insert('financial_requests', { type: 2, total: 1 });
		expect(await stand.all('payout.getAll')).toEqual([]);
	});
});
