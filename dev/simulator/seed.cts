import { MERCHANT_ID, OTHER_MERCHANT_ID, type World } from './world.cts';

/** Two merchants, each with a wallet per currency and bank accounts. */
export function seedMerchants(world: World): void {
	const merchants = [
		{ id: MERCHANT_ID, name: 'Demo Pottery', username: 'demo-pottery' },
		{ id: OTHER_MERCHANT_ID, name: 'Demo Coffee', username: 'demo-coffee' },
	];
	for (const merchant of merchants) {
		const profile = {
			email: `${merchant.username}@example.test`,
			status: 33,
			currency_code: 'JMD',
		};
		world.insert(
			'merchants',
			{ ...merchant, ...profile, data: { tax_number: '000-111-222' } },
			merchant.id,
		);

		const wallet = {
			type: 'inkress_wallet',
			provider: 'Inkress',
			active: true,
			is_external: false,
		};
		const bank = {
			type: 'bank_account',
			provider: 'Demo Bank',
			is_external: true,
			currency_code: 'JMD',
		};
		// USD comes first, so that taking the first wallet is wrong for a JMD payout.
		for (const account of [
			{ ...wallet, name: 'USD wallet', currency_code: 'USD', data: { balance: 250 } },
			{ ...wallet, name: 'JMD wallet', currency_code: 'JMD', data: { balance: 41000.25 } },
			{ ...bank, name: 'Chequing 000123456789', active: true, data: { branch: '00042' } },
			{ ...bank, name: 'Old savings', active: false, data: { account_number: '555000111222' } },
		]) {
			world.insert('financial_accounts', account, merchant.id);
		}
	}
}

/** Something to pick and to sell in the demo. */
export function seedCatalogue(world: World): void {
	const category = world.insert('categories', { name: 'Tableware', kind: 1 });
	for (const [sku, title, price] of [
		['001', 'Blue mug', 1800],
		['002', 'Serving bowl', 5200.5],
		['003', 'Teapot', 7400],
	]) {
		const sellable = {
			currency_id: 1,
			status: 2,
			public: true,
			unlimited: true,
			units_remaining: 0,
		};
		world.insert('products', {
			title,
			price,
			category_id: category.id,
			data: { sku },
			...sellable,
		});
	}
}
