// Accounts, payouts and wallet figures.
import { tableRoutes, validate, type TableSpec } from './controller.cts';
import type { Deliveries } from './Deliveries.cts';
import { created, message, ok, type Call, type Handler, type Route } from './replies.cts';
import { pick, type Row, type Values } from './world.cts';

const balanceOf = (wallet: Row): number => Number((wallet.data as Values).balance);
const cents = (amount: number): number => Math.round(amount * 100) / 100;
const sum = (rows: Row[]): number =>
	cents(rows.reduce((total, row) => total + Number(row.total), 0));

function renderAccount(account: Row, { world }: Call): Values {
	return world.behaviour.accountsNameCurrency ? account : { ...account, currency_code: undefined };
}

function renderPayout(payout: Row, call: Call): Values {
	const account = (id: unknown): Values | undefined => {
		const row = call.world.find('financial_accounts', id, call.merchantId);
		return row && renderAccount(row, call);
	};
	const { currency_code: code, ...columns } = payout;
	return {
		...columns,
		currency: { code },
		source: account(payout.source_id),
		destination: account(payout.destination_id),
	};
}

const PAYOUTS: TableSpec = {
	name: 'financial_requests',
	readScope: 'payouts:read',
	writeScope: 'payouts:create',
	columns: [
		'type',
		'sub_type',
		'source_id',
		'destination_id',
		'total',
		'currency_code',
		'reference_id',
		'status',
		'data',
	],
	required: ['type', 'source_id', 'destination_id', 'total', 'currency_code'],
	numeric: ['type', 'sub_type', 'total'],
	refersTo: { source_id: 'financial_accounts', destination_id: 'financial_accounts' },
	searched: ['reference_id'],
	render: renderPayout,
};

/** Nothing shows that a payout's reference is unique, so here it is not. */
const requestPayout =
	(deliveries: Deliveries): Handler =>
	(call) => {
		const { world, body, merchantId } = call;
		const refused = validate(call, PAYOUTS, body);
		if (refused) return refused;
		const [source, destination] = [body.source_id, body.destination_id].map(
			(id) => world.find('financial_accounts', id, merchantId) as Row,
		);
		if (source.type !== 'inkress_wallet' || source.currency_code !== body.currency_code)
			return message(422, 'Invalid source account');
		if (destination.type !== 'bank_account' || !destination.active)
			return message(422, 'Invalid destination account');
		const balance = balanceOf(source);
		if (!(Number(body.total) > 0) || Number(body.total) > balance)
			return message(422, 'Insufficient funds');

		source.data = { balance: cents(balance - Number(body.total)) };
		const values = {
			sub_type: 1,
			...pick(body, PAYOUTS.columns),
			status: 1,
			fee_total: 0,
			balance_on_request: balance,
		};
		const payout = world.insert(PAYOUTS.name, values, merchantId);
		world.madeByApp.add(payout);
		const event = 'financial_requests.requested';
		const financial_request = {
			...pick(payout, ['id', 'total', 'reference_id']),
			status: 'pending',
			currency: body.currency_code,
		};
		deliveries.announce(
			merchantId,
			event,
			() => ({ event, facilitator: 'Inkress', financial_request }),
			['financial_request', payout.id],
		);
		return created(world, renderPayout(payout, call));
	};

const balances: Handler = ({ world, merchantId }) => {
	const wallets = world
		.rows('financial_accounts', merchantId)
		.filter(({ type }) => type === 'inkress_wallet');
	return ok(world, {
		wallets: wallets.map((wallet) => ({
			currency_code: wallet.currency_code,
			available_balance: balanceOf(wallet),
			reserved_balance: 0,
			pending_balance: 0,
			total_balance: balanceOf(wallet),
			total_revenue: sum(
				world
					.rows('ledger', merchantId)
					.filter((entry) => entry.currency_code === wallet.currency_code),
			),
		})),
		payout_period: 7,
		last_payable_transaction_date: `${new Date(world.now()).toISOString().slice(0, 10)}T00:00:00Z`,
		early_payout_percentage_limit: 50,
		early_payout_value_limit: 20000,
	});
};

const contribution: Handler = ({ world, merchantId, body }) => {
	const code = body.currency_code ?? null;
	const entries = world
		.rows('ledger', merchantId)
		.filter((entry) => entry.by_app && (!code || entry.currency_code === code));
	const last = entries.at(-1);
	return ok(world, {
		oauth_client_id: world.app.id,
		merchant_id: merchantId,
		currency_code: code,
		net_contribution: sum(entries),
		entry_count: entries.length,
		last_activity_at: last ? `${last.inserted_at.slice(0, 19)}Z` : null,
	});
};

export function moneyRoutes(deliveries: Deliveries): Route[] {
	return [
		{
			method: 'post',
			path: '/merchants/account/balances',
			scope: 'wallet:read',
			handler: balances,
		},
		{
			method: 'post',
			path: '/merchants/account/contribution',
			scope: 'wallet:read',
			handler: contribution,
		},
		...tableRoutes({
			name: 'financial_accounts',
			readScope: 'financial_accounts:read',
			columns: ['name', 'type', 'provider', 'active'],
			render: renderAccount,
		}),
		...tableRoutes({ ...PAYOUTS, handlers: { create: requestPayout(deliveries), update: null } }),
	];
}
