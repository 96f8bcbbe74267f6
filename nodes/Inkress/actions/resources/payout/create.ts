import type { INodeProperties } from 'n8n-workflow';

import { requireScope } from '../../../api/connection';
import { listAll } from '../../../api/paging';
import { ACCOUNTS, PAYOUTS } from '../../../api/tables';
import {
	alongWith,
	code,
	coded,
	currency,
	exact,
	positiveAmount,
} from '../../../parameters/fields';
import { locator } from '../../../parameters/locator';
import { requireOneValue } from '../../../parameters/safeguards';
import { PAYOUT_SPEEDS, PAYOUT_TYPE } from '../../../records/codes';
import * as columns from '../../../records/columns';
import { InkressError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { simplify } from '../../../records/present';
import { PAYOUT } from '../../../records/shapes';
import { refuse } from '../../../records/values';
import type { Operation, Run } from '../../runner/Operation';
import { createForm, writeOperation, type TableResource } from '../../table/operations';
import { createByReference, readReferences, REFERENCE_HINT } from '../../writes/createByReference';
import { BANK_ACCOUNT, WALLET } from '../financialAccount';
import { limitOptions, readLimits, withinDailyLimit } from './limits';
import { oncePer, readPeriodReference } from './oncePer';

const approvalNotice: INodeProperties = {
	displayName:
		"Every run asks for a real payout, even a test in the editor. Inkress then reviews it. So that a second run cannot ask again, add a 'Reference ID' or the option 'Once Per'.",
	name: 'approvalNotice',
	type: 'notice',
	default: '',
};

const form = createForm(
	[
		positiveAmount('total', { description: 'How much to pay out, in dollars and not cents' }),
		alongWith({ type: PAYOUT_TYPE }, currency()),
		locator('destinationId', 'bankAccount', {
			displayName: 'Bank Account',
			description: 'Where the money goes',
		}),
	],
	[
		exact(
			code('referenceId', {
				placeholder: 'e.g. payout-2026-W10',
				builderHint: REFERENCE_HINT,
				description:
					'Your own unique name for this payout. Using it again returns the same payout and makes no second one.',
			}),
		),
		locator('sourceId', 'wallet', {
			displayName: 'Source Wallet',
			description: "Needed only if several wallets could hold the payout's currency",
		}),
		coded('speed', PAYOUT_SPEEDS, {
			to: 'sub_type',
			description: 'Inkress charges a fee for a faster payout',
		}),
	],
);

function checkDestination(accounts: JsonObject[], id: unknown): void {
	const account = accounts.find((candidate) => candidate.id === id);
	if (account?.type === BANK_ACCOUNT && account.active === true) return;
	const advice = 'Choose an active bank account from the list.';
	refuse('Bank Account', id, "is not one of this merchant's active bank accounts", advice);
}

function chooseSource(
	accounts: JsonObject[],
	{ source_id: chosen, currency_code: code }: JsonObject,
): unknown {
	const wallets = accounts.filter(({ type, active }) => type === WALLET && active !== false);
	if (chosen !== undefined) {
		const wallet = wallets.find(({ id }) => id === chosen);
		if (wallet && (columns.currency.read(wallet) ?? code) === code) return chosen;
		const advice = "Choose another wallet, or change 'Currency'.";
		refuse('Source Wallet', chosen, `is not an active ${String(code)} wallet`, advice);
	}
	const inCurrency = (wanted: unknown): JsonObject[] =>
		wallets.filter((wallet) => columns.currency.read(wallet) === wanted);
	const fitting = inCurrency(code);
	// Inkress may name no currency for a wallet, which may then hold any.
	const possible = fitting.length ? fitting : inCurrency(null);
	if (possible.length === 1) return possible[0].id;
	if (possible.length > fitting.length)
		throw new InkressError(
			'invalid_value',
			`Inkress does not say which of this merchant's ${possible.length} wallets holds ${String(code)}`,
			"Under 'Additional Fields', add 'Source Wallet' and choose the wallet to pay from.",
		);
	throw new InkressError(
		'invalid_value',
		`This merchant has ${fitting.length || 'no'} ${String(code)} wallets to pay out from`,
		`${fitting.length ? 'Choose' : "Check 'Currency', or choose"} a 'Source Wallet' under 'Additional Fields'.`,
	);
}

function differences(body: JsonObject, existing: JsonObject): string[] {
	const found = simplify(PAYOUT, existing);
	return [
		found.total !== body.total && `a total of ${String(found.total)}`,
		(found.currency ?? body.currency_code) !== body.currency_code &&
			`the currency ${String(found.currency)}`,
		(found.destination_id ?? body.destination_id) !== body.destination_id && 'another bank account',
	].filter((difference) => typeof difference === 'string');
}

/**
 * The balance moves between runs, so the period's payout counts whatever its total. Two items must still
 * agree. One that paid nothing does not count, or every run would succeed until the period ends.
 */
function differencesInPeriod(body: JsonObject, other: JsonObject): string[] {
	if (other.id === undefined) return differences(body, other);
	const { total, status } = simplify(PAYOUT, other);
	if (status === 'rejected') return ['been rejected'];
	if (status === 'failed') return ['failed'];
	return differences({ ...body, total }, other);
}

function withHints(
	{ hint }: Run,
	payout: JsonObject,
	isRepeat: boolean,
	isByPeriod: boolean,
): JsonObject {
	const { id, status } = simplify(PAYOUT, payout);
	if (status === 'rejected' || status === 'failed') {
		const wayOut = isByPeriod ? "remove 'Once Per' and enter a" : 'enter a new';
		hint(
			`Payout ${String(id)} has this reference and its status is ${status}, so no money was paid out. To ask again, ${wayOut} 'Reference ID'.`,
		);
	} else if (isRepeat) {
		hint(
			`Payout ${String(id)} exists already, so no second one was asked for. The output is that payout.`,
		);
	}
	return payout;
}

export function createPayout(resource: TableResource): Operation {
	const description =
		"Ask Inkress for a payout from the merchant's wallet to a bank account. Inkress still approves it.";
	return {
		...writeOperation(resource, 'create', 'Create', description),
		scopes: ['payouts:create', 'financial_accounts:read'],
		properties: [approvalNotice, ...form.properties],
		options: [...limitOptions, oncePer],
		plan(parameters, run) {
			const { client, once } = run;
			const values = form.read(parameters);
			if (run.isTool) requireOneValue(parameters, 'destinationId', 'Bank Account');
			const dailyLimit = readLimits(parameters, run, values);
			const periodReference = readPeriodReference(parameters, run, values);
			const references = periodReference ?? readReferences(parameters, values);
			// Nothing shows that Inkress keeps payout references unique, so the node must be able to look.
			if (references.reference) requireScope(client.connection, PAYOUTS.readScope);
			else
				run.hint(
					"This payout has no 'Reference ID', so running the workflow again can ask for a second one. Add 'Reference ID' under 'Additional Fields', or 'Once Per' under 'Options'.",
				);
			const steps = createByReference(run, {
				table: PAYOUTS,
				values,
				...references,
				differences: periodReference ? differencesInPeriod : differences,
				looksBeforeResend: true,
				async body() {
					const accounts = await once('accounts', async () => await listAll(client, ACCOUNTS, {}));
					checkDestination(accounts, values.destination_id);
					return { ...values, source_id: chooseSource(accounts, values) };
				},
				finish: async (payout, { isRepeat }) =>
					await Promise.resolve(withHints(run, payout, isRepeat, periodReference !== undefined)),
			});
			// They all draw on one balance.
			return {
				values,
				lane: 'payouts',
				...withinDailyLimit(run, steps, values, dailyLimit),
			};
		},
	};
}
