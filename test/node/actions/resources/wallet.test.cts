import { useStand } from '../../../support/Stand.cts';

const stand = useStand();

test('Get Balances keeps to one currency, and writes its amount for a reader', async () => {
	expect(await stand.all('wallet.getBalances', { filters: { currency: 'JMD' } })).toMatchObject([
		{ currency: 'JMD', available_text: 'JMD 41,000.25' },
	]);
});

test('a currency that comes out empty does not give every wallet', async () => {
	const filters = { currency: '={{ $json.missing }}' };
	expect(await stand.refusal('wallet.getBalances', { filters }, { typeVersion: 1.2 })).toContain(
		"'Currency' came out empty",
	);
});
