import type { ApiRequest } from '../../api/transport';
import { currency, exact } from '../../parameters/fields';
import { Form } from '../../parameters/form';
import * as columns from '../../records/columns';
import { objectsIn, type JsonObject } from '../../records/json';
import { formatMoney } from '../../records/money';
import type { Plan, Resource, Run } from '../runner/Operation';

/** These reads use POST. They carry no idempotency key, since a replay would be stale. */
export function accountRequest(name: string, body: JsonObject): ApiRequest {
	const path = `/merchants/account/${name}`;
	return { method: 'POST', path, scope: 'wallet:read', subject: `the wallet's ${name}`, body };
}

const available = columns.number('available_balance');

const balanceFilters = new Form([], 'filters', [
	exact(currency({ description: 'Only the wallet that holds this currency' })),
]);

/** Inkress sends all the wallets, so the node picks among them. */
function readBalances(wanted: unknown, { client, hint }: Run): Plan {
	return {
		async perform() {
			const balances = await client.record(accountRequest('balances', {}));
			if (!wanted) return balances;
			const wallets = objectsIn(balances.wallets).filter(
				(one) => columns.currency.read(one) === wanted,
			);
			if (!wallets.length)
				hint(
					`This business has no wallet in ${String(wanted)}. Remove 'Currency' under 'Filters' to see the wallets that it has.`,
				);
			return { ...balances, wallets };
		},
	};
}

const contributionFilters = new Form([], 'filters', [
	currency({ description: 'Without it, Inkress gives one figure for all currencies' }),
]);

export const wallet: Resource = {
	value: 'wallet',
	label: 'Wallet',
	operations: [
		{
			value: 'getBalances',
			label: 'Get Balances',
			action: 'Get wallet balances',
			description:
				'Retrieve how much each wallet holds and how much is available to pay out, one item per currency',
			scopes: ['wallet:read'],
			properties: balanceFilters.properties,
			shape: {
				columns: {
					currency: columns.currency,
					available_balance: available,
					pending_balance: columns.number('pending_balance'),
					reserved_balance: columns.number('reserved_balance'),
					total_balance: columns.number('total_balance'),
					total_revenue: columns.number('total_revenue'),
					payout_period: columns.text('payout_period'),
					last_payable_transaction_date: columns.time('last_payable_transaction_date'),
					available_text: {
						type: 'string',
						read: (one) => formatMoney(columns.currency.read(one), available.read(one)) || null,
					},
				},
				more: ['early_payout_percentage_limit', 'early_payout_value_limit'],
			},
			split: ({ wallets, ...terms }) => objectsIn(wallets).map((one) => ({ ...terms, ...one })),
			plan: (parameters, run) => readBalances(balanceFilters.read(parameters).currency_code, run),
		},
		{
			value: 'getContribution',
			label: 'Get Contribution',
			action: 'Get wallet contribution',
			description:
				"Retrieve the net amount that this app's orders have added to the wallet. It is not a balance.",
			scopes: ['wallet:read'],
			properties: contributionFilters.properties,
			shape: {
				columns: {
					net_contribution: columns.number('net_contribution'),
					currency: columns.currency,
					entry_count: columns.number('entry_count'),
					last_activity_at: columns.time('last_activity_at'),
					merchant_id: columns.number('merchant_id'),
				},
				more: ['oauth_client_id'],
			},
			plan(parameters, { client }) {
				const request = accountRequest('contribution', contributionFilters.read(parameters));
				return { perform: async () => await client.record(request) };
			},
		},
	],
};
