import { ACCOUNTS } from '../../api/tables';
import { choice, flag } from '../../parameters/fields';
import * as columns from '../../records/columns';
import { firstOf, type JsonObject } from '../../records/json';
import type { Picker, Resource } from '../runner/Operation';
import { getMany } from '../table/getMany';
import { get, type TableResource } from '../table/operations';

export const BANK_ACCOUNT = 'bank_account';
export const WALLET = 'inkress_wallet';

/** Merchants put account numbers into names. The last four digits tell accounts apart. */
function masked(value: unknown): string {
	return String(value ?? '').replace(
		/\d(?:[ -]?\d){4,}/g,
		(digits) => `…${digits.replace(/\D/g, '').slice(-4)}`,
	);
}

const resource: TableResource = {
	value: 'financialAccount',
	table: ACCOUNTS,
	shape: {
		columns: {
			id: columns.id,
			name: columns.text('name'),
			type: columns.text('type'),
			provider: columns.text('provider'),
			currency: columns.currency,
			active: columns.flag('active'),
			created_at: columns.created,
		},
		more: ['code', 'data', 'is_external', 'updated_at'],
	},
};

function label(account: JsonObject): unknown[] {
	return [
		masked(account.name),
		masked(account.provider),
		masked(firstOf(account, 'data.account_number')),
		columns.currency.read(account),
		account.active === false ? 'inactive' : '',
	];
}

const anyAccount: Picker = { table: ACCOUNTS, label, searchesLabels: true };

export const financialAccount: Resource = {
	value: resource.value,
	label: 'Financial Account',
	operations: [
		getMany(
			resource,
			"List the merchant's financial accounts: the wallets and bank accounts that payouts use",
			[
				choice('type', [BANK_ACCOUNT, WALLET]),
				flag('active', {
					description: 'Whether to return the active accounts or the inactive ones',
				}),
			],
			['name'],
		),
		get(resource, 'Retrieve one financial account, a wallet or a bank account'),
	],
	pickers: {
		financialAccount: anyAccount,
		bankAccount: { ...anyAccount, query: { type: BANK_ACCOUNT, active: true } },
		wallet: { ...anyAccount, query: { type: WALLET } },
	},
};
