// The largest payout and the largest sum in a day, which the builder fixes and no model can raise.
import { requireScope } from '../../../api/connection';
import { listAll } from '../../../api/paging';
import { PAYOUTS } from '../../../api/tables';
import { Lanes } from '../../../host/Lanes';
import { remembered } from '../../../host/processMemory';
import { amount } from '../../../parameters/fields';
import type { Parameters } from '../../../parameters/form';
import { isLeftToModel, readSafeguard } from '../../../parameters/safeguards';
import { CURRENCIES } from '../../../records/codes';
import { DAY_MS } from '../../../records/durations';
import { InkressError } from '../../../records/InkressError';
import type { JsonObject } from '../../../records/json';
import { formatMoney } from '../../../records/money';
import { simplify } from '../../../records/present';
import { PAYOUT } from '../../../records/shapes';
import { createdAt, toIso } from '../../../records/timestamps';
import { readAmount } from '../../../records/values';
import type { Plan, Run } from '../../runner/Operation';
import type { CreateSteps } from '../../writes/createByReference';
import { mayHaveGoneThrough } from '../../writes/writeState';

/** Any other column could change what is paid or whether it is counted. */
const COLUMNS = [
	'type',
	'total',
	'currency_code',
	'source_id',
	'destination_id',
	'sub_type',
	'reference_id',
	'due_at',
	'data',
];

const maxTotal = amount('maxTotal', {
	displayName: 'Largest Payout',
	description:
		'A payout above this amount is refused. If you name a currency, as in JMD 50,000, payouts in other currencies are refused too.',
}).property;
const maxPerDay = amount('maxPerDay', {
	displayName: 'Largest Sum in 24 Hours',
	description:
		"A payout is refused if the last 24 hours' payouts in its currency would add up to more than this. Payouts that were asked for elsewhere count too, and rejected ones do not.",
}).property;

export const limitOptions = [maxTotal, maxPerDay];

interface Payout {
	currency: string;
	cents: number;
}

const toCents = (dollars: unknown): number => Math.round(Number(dollars) * 100);
const money = (currency: string, cents: number): string => formatMoney(currency, cents / 100);

/** A lock for each merchant, so that each execution of this process counts the payouts of the others. */
const merchants = new Lanes();

function merchantOf({ client: { connection } }: Run): string {
	return `${connection.apiUrl} ${connection.merchantId}`;
}

/** By reference: this process's payouts that have had no reply. Inkress may not list them yet. */
function unsettledPayouts(run: Run): Map<string, Payout & { at: number }> {
	const sent = remembered(
		`payouts:${merchantOf(run)}`,
		() => new Map<string, Payout & { at: number }>(),
	);
	for (const [reference, { at }] of sent) if (Date.now() - at > DAY_MS) sent.delete(reference);
	return sent;
}

async function listLastDay({ client }: Run): Promise<JsonObject[]> {
	// Two days, in case the client does not know Inkress's clock yet.
	const listed = await listAll(client, PAYOUTS, {
		inserted_at_gte: toIso(client.serverTime - 2 * DAY_MS),
	});
	return listed
		.filter((payout) => !(createdAt(payout) < client.serverTime - DAY_MS))
		.map((payout) => simplify(PAYOUT, payout));
}

/** `asked` holds the payouts to be made, by reference. One that Inkress lists is a repeat. */
function requireRoom(
	run: Run,
	listed: JsonObject[],
	asked: Map<string, Payout>,
	{ currency, cents: limit }: Payout,
): void {
	const references = new Set(listed.map(({ reference_id }) => reference_id));
	const sumUnlisted = (payouts: Array<[string, Payout]>): number =>
		payouts.reduce(
			(sum, [reference, payout]) =>
				sum + (payout.currency === currency && !references.has(reference) ? payout.cents : 0),
			0,
		);
	const counted = listed.filter(
		(payout) => payout.status !== 'rejected' && (payout.currency ?? currency) === currency,
	);
	const used =
		counted.reduce((sum, { total }) => sum + toCents(total), 0) +
		sumUnlisted([...unsettledPayouts(run)].filter(([reference]) => !asked.has(reference)));
	const wanted = sumUnlisted([...asked]);
	if (wanted === 0 || used + wanted <= limit) return;
	throw new InkressError(
		'over_limit',
		`Paying out ${money(currency, wanted)} would pass the limit of ${money(currency, limit)} in 24 hours, of which ${money(currency, used)} is used`,
		"Splitting it into smaller payouts does not help. Try again tomorrow, or ask the workflow's owner to raise 'Largest Sum in 24 Hours' under 'Options'.",
	);
}

/** A limit such as JMD 5,000 is no amount in any other currency. */
function namesCurrency(limit: unknown): boolean {
	try {
		for (const currency of CURRENCIES.names) readAmount(limit, 'Limit', currency);
		return false;
	} catch {
		return true;
	}
}

/** A model that chooses the currency would choose what a bare limit is worth. */
function requireLimitCurrency(parameters: Parameters, currency: string): void {
	const error = new InkressError(
		'setup',
		'The model chooses the currency, but the limit on payouts names none',
		"Ask the workflow's owner to write the limit with its currency, such as JMD 50,000, or to choose one 'Currency' for every payout.",
	);
	// In JMD a bare limit is at its lowest, so that payout is within whatever was meant.
	if (currency !== 'JMD') throw error;
	parameters.doubtFrom(1.2)(error);
}

/** Throws if the payout breaks a limit by itself. Returns the daily limit, if there is one. */
export function readLimits(
	parameters: Parameters,
	run: Run,
	values: JsonObject,
): Payout | undefined {
	const currency = String(values.currency_code);
	const given = limitOptions.map((option) => readSafeguard(parameters, option, run.isTool));
	const [largest, daily] = given.map((value, index) =>
		value === undefined
			? undefined
			: toCents(readAmount(value, limitOptions[index].displayName, currency)),
	);
	if (largest === undefined && daily === undefined) {
		if (!run.isTool) return undefined;
		parameters.doubt(
			new InkressError(
				'setup',
				'This tool has no limit on what an agent may pay out',
				"Ask the workflow's owner to add 'Largest Sum in 24 Hours' or 'Largest Payout' under 'Options'.",
			),
		);
		return undefined;
	}
	const hasCurrency = given.some((limit) => limit !== undefined && namesCurrency(limit));
	if (!hasCurrency && isLeftToModel(parameters, 'currency', run.isTool))
		requireLimitCurrency(parameters, currency);
	const other = Object.keys(values).find((column) => !COLUMNS.includes(column));
	if (other !== undefined)
		throw new InkressError(
			'over_limit',
			`'Custom Fields' has "${other}", which a payout with a limit may not set`,
			`Remove "${other}" from 'Custom Fields'.`,
		);
	if (toCents(values.total) > (largest ?? Infinity)) {
		throw new InkressError(
			'over_limit',
			`${money(currency, toCents(values.total))} is above the largest payout allowed, ${money(currency, Number(largest))}`,
			"Only the workflow's owner can allow more, by raising 'Largest Payout' under 'Options'.",
		);
	}
	if (daily === undefined) return undefined;
	requireScope(run.client.connection, PAYOUTS.readScope);
	return { currency, cents: daily };
}

/** The batch is checked whole before the first payout, and each payout again just before it goes. */
export function withinDailyLimit(
	run: Run,
	steps: CreateSteps,
	values: JsonObject,
	limit: Payout | undefined,
): Plan {
	const payout = { currency: String(values.currency_code), cents: toCents(values.total) };
	const batch = run.once('payouts', () => new Map<string, Payout>());
	let reference: string | undefined;

	const perform: Plan['perform'] = async (writer) => {
		if (!reference) return await steps.perform(writer);
		if (limit) requireRoom(run, await listLastDay(run), new Map([[reference, payout]]), limit);
		// Noted before it goes and with no limit too, since another node's limit counts it.
		const unsettled = unsettledPayouts(run);
		const earlier = unsettled.get(reference);
		if (!earlier || earlier.cents < payout.cents)
			unsettled.set(reference, { ...payout, at: Date.now() });
		try {
			return await steps.perform(writer);
		} finally {
			if (writer.progress.state === 'done' || (!earlier && !mayHaveGoneThrough(writer.progress)))
				unsettled.delete(reference);
		}
	};
	return {
		async check(writer) {
			await steps.check(writer);
			reference = steps.newReference(writer);
			if (reference) batch.set(reference, payout);
		},
		async checkTogether() {
			if (reference && limit)
				requireRoom(
					run,
					await run.once('lastDay', async () => await listLastDay(run)),
					batch,
					limit,
				);
		},
		perform: async (writer) =>
			await (limit
				? merchants.run(merchantOf(run), async () => await perform(writer))
				: perform(writer)),
	};
}
