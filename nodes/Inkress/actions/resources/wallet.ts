import type { ApiRequest } from '../../api/transport';
import { currency } from '../../parameters/fields';
import { Form } from '../../parameters/form';
import * as columns from '../../records/columns';
import { objectsIn, type JsonObject } from '../../records/json';
import type { Plan, Resource, Run } from '../runner/Operation';

/** These reads use POST. They carry no idempotency key, since a replay would be stale. */
export function accountRequest(name: string, body: JsonObject): ApiRequest {
	const path = `/merchants/account/${name}`;
	return { method: 'POST', path, scope: 'wallet:read', subject: `the wallet's ${name}`, body };
}

function readAccount(name: string, body: JsonObject, { client }: Run): Plan {
	return { perform: async () => await client.record(accountRequest(name, body)) };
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
			properties: [],
			shape: {
				columns: {
					currency: columns.currency,
					available_balance: columns.number('available_balance'),
					pending_balance: columns.number('pending_balance'),
					reserved_balance: columns.number('reserved_balance'),
					total_balance: columns.number('total_balance'),
					total_revenue: columns.number('total_revenue'),
					payout_period: columns.text('payout_period'),
					last_payable_transaction_date: columns.time('last_payable_transaction_date'),
				},
				more: ['early_payout_percentage_limit', 'early_payout_value_limit'],
			},
			split: ({ wallets, ...terms }) => objectsIn(wallets).map((one) => ({ ...terms, ...one })),
			plan: (_parameters, run) => readAccount('balances', {}, run),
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
			plan: (parameters, run) =>
				readAccount('contribution', contributionFilters.read(parameters), run),
		},
	],
};
