// Creates a record that has a `reference_id`. The reference outlives Inkress's 24-hour memory of
// keys, so the record can be found again at any time.
import { hasScope, requireMerchantId } from '../../api/connection';
import { referenceFromKey } from '../../api/idempotency';
import { findByReference, ReferenceLookUps } from '../../api/references';
import { writeTo, type Table } from '../../api/tables';
import { checkExact, valuesOf, type Parameters } from '../../parameters/form';
import { InkressError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { isBlank, readCode } from '../../records/values';
import { doubtList, madeAtOtherPlace, otherValues, requireSameList } from './earlierRuns';
import type { ItemWriter, Write } from './ItemWriter';
import { keysFromReference, type IdempotencyKeys } from './keys';
import type { WriteContext } from './WriteContext';
import type { WriteProgress } from './writeState';

/** What a resource says about the record to create. */
export interface Creation {
	table: Table;
	/** The item's checked values. */
	values: JsonObject;
	/** The builder's own reference. Without one, a reference comes from the key. */
	reference?: string;
	/** The reference as typed, which release 0.1.0 sent without cleaning it. */
	typedReference?: string;
	/** Completes the values. Called only when the record has to be made. */
	body(): Promise<JsonObject>;
	/** How a record or another item's body differs from `body`, such as "a total of 200". */
	differences(body: JsonObject, other: JsonObject): string[];
	/** The error for a reference that the builder did not enter. `holder` says who has it, and what differs. */
	taken?(holder: string): InkressError;
	/** A record's title and data under the names that they are sent by, where those differ. */
	asSent?(record: JsonObject): JsonObject;
	/** Adds what a listed record lacks for that comparison. */
	expand?(listed: JsonObject): Promise<JsonObject>;
	looksBeforeResend?: boolean;
	/** The last step for each record, new or found. It must not throw. */
	finish(record: JsonObject, origin: Origin): Promise<JsonObject>;
}

/** How the node came by a record. */
export interface Origin {
	/** The record existed before this item. */
	isRepeat: boolean;
	/** Inkress made it just now, so nothing can have changed it yet. */
	isFresh?: boolean;
	hasOwnReference: boolean;
	/** For a record from a look-up: the keys and bodies that Inkress may have its create reply under. */
	replay?: { keys: IdempotencyKeys; bodies: JsonObject[] };
}

export const REFERENCE_HINT = {
	propertyHint:
		'Set it whenever the source has an ID of its own, such as a cart, an invoice or a week: a second run then returns the first record. Never build it from $now or a random value. It is not needed after an Inkress trigger.',
};

/** Reads the builder's reference, from Reference ID or from Custom Fields. */
export function readReferences(
	parameters: Parameters,
	values: JsonObject,
): Pick<Creation, 'reference' | 'typedReference'> {
	const { referenceId } = valuesOf(parameters, 'additionalFields');
	if ('reference_id' in values && isBlank(referenceId))
		checkExact(
			parameters,
			'additionalFields.customFields',
			'Custom Fields: reference_id',
			values.reference_id,
		);
	if (isBlank(values.reference_id)) return {};
	const typed = referenceId ?? values.reference_id;
	return {
		reference: readCode(values.reference_id, 'Reference ID', parameters.doubt),
		typedReference: String(typed).trim() || undefined,
	};
}

function referenceTaken(
	{ table, taken }: Creation,
	record: JsonObject,
	differences: string[],
	isOwn: boolean,
): InkressError {
	const holder = `${table.noun} ${String(record.id)}, which has ${differences.join(' and ')}`;
	if (taken) return taken(holder);
	if (!isOwn) {
		const advice = `Look at that ${table.noun} in Inkress. If you need a second one, make it there, or run the workflow in the editor with only this item.`;
		return new InkressError(
			'reference_taken',
			`An earlier run of this step made ${holder}`,
			advice,
		);
	}
	return new InkressError(
		'reference_taken',
		`'Reference ID' "${String(record.reference_id)}" already belongs to ${holder}`,
		`To make a separate ${table.noun}, use a new 'Reference ID'. To get the existing one, send the same values as the first time.`,
	);
}

/** Throws if an earlier item has this reference with other values. Returns whether one has it at all. */
function checkSiblings(
	{ once }: WriteContext,
	{ values, differences, table, taken }: Creation,
	reference: string,
): boolean {
	const siblings = once('siblings', () => new Map<string, JsonObject>());
	const first = siblings.get(reference);
	if (!first) siblings.set(reference, values);
	const found = first ? differences(values, first) : [];
	if (found.length === 0) return first !== undefined;
	const holder = `an earlier item, which has ${found.join(' and ')}`;
	if (taken) throw taken(holder);
	throw new InkressError(
		'reference_taken',
		`'Reference ID' "${reference}" already belongs to ${holder}`,
		`Give each ${table.noun} a 'Reference ID' of its own.`,
	);
}

function bodiesIn({ sent }: WriteProgress): JsonObject[] {
	return sent.map((request) => request.body ?? {});
}

export interface CreateSteps {
	check(writer: ItemWriter): Promise<void>;
	/** After `check`: the reference of the record that would be made, unless it exists. */
	newReference(writer: ItemWriter): string | undefined;
	perform(writer: ItemWriter): Promise<JsonObject>;
}

export function createByReference(run: WriteContext, creation: Creation): CreateSteps {
	const { client } = run;
	const {
		table,
		values,
		reference: givenReference,
		typedReference,
		differences,
		expand,
	} = creation;
	const canRead = hasScope(client.connection, table.readScope);
	const hasOwnReference = givenReference !== undefined;
	const hasSibling = givenReference !== undefined && checkSiblings(run, creation, givenReference);
	const lookUps = run.once('references', () => new ReferenceLookUps(client, table));
	const lookAhead =
		givenReference !== undefined && canRead ? lookUps.add(givenReference) : undefined;

	const referenceOf = (writer: ItemWriter): string =>
		givenReference ?? referenceFromKey(writer.keys.at(0));
	const findAny = async (references: unknown[]): Promise<JsonObject | undefined> => {
		for (const reference of new Set(references.filter((one) => typeof one === 'string'))) {
			const found = await findByReference(client, table, reference);
			if (found) return (await expand?.(found)) ?? found;
		}
		return undefined;
	};
	// Only the item's place in a list links it to the record, so its words must agree too.
	const isByPlace = ({ keys }: ItemWriter): boolean => !givenReference && keys.event !== undefined;
	const compare = (writer: ItemWriter, record: JsonObject, body: JsonObject): string[] => {
		const { title, meta_data, data } = body;
		const main = differences(body, record);
		const stored = { ...record, ...creation.asSent?.(record) };
		return main.length || !isByPlace(writer)
			? main
			: otherValues(writer, { title, meta_data, data }, stored);
	};
	/** A record is ours if it has the values of this try or of an earlier one. */
	const objectTo = (
		writer: ItemWriter,
		record: JsonObject,
		bodies: JsonObject[],
	): InkressError | undefined => {
		const found = [values, ...bodies].map((body) => compare(writer, record, body));
		if (found.some(({ length }) => length === 0)) return undefined;
		if (isByPlace(writer)) doubtList(run, writer);
		return referenceTaken(creation, record, found[0], givenReference !== undefined);
	};
	/** A rerun's item may have moved up to the place of one that failed, and left its record behind. */
	const requireNotMoved = async (writer: ItemWriter): Promise<void> => {
		const readLater = async (): Promise<JsonObject[]> => {
			const later = new ReferenceLookUps(client, table);
			const finders = (writer.keys.laterKeys?.() ?? []).map((key) =>
				later.add(referenceFromKey(key)),
			);
			const records: JsonObject[] = [];
			for (const find of finders) {
				const found = await find();
				if (found) records.push((await expand?.(found)) ?? found);
			}
			return records;
		};
		const records = await run.once(`later ${String(writer.keys.event)}`, readLater);
		const own = records.find((record) => compare(writer, record, values).length === 0);
		if (own) throw madeAtOtherPlace(table, own);
	};

	let existing: JsonObject | undefined;
	const check = async (writer: ItemWriter): Promise<void> => {
		if (writer.progress.state === 'unsettled') return;
		const listed = await lookAhead?.();
		const others = [
			typedReference !== givenReference && typedReference,
			!givenReference && writer.keys.isRerun && referenceOf(writer),
		];
		existing = listed
			? ((await expand?.(listed)) ?? listed)
			: await findAny(canRead ? others : []).catch((error: unknown) => {
					doubtList(run, writer);
					throw error;
				});
		const objection =
			existing && objectTo(writer, existing, givenReference ? [] : bodiesIn(writer.progress));
		if (objection) throw objection;
		if (existing) return;
		if (canRead && isByPlace(writer) && writer.item.isRerun) await requireNotMoved(writer);
		await creation.body();
	};

	const perform = async (writer: ItemWriter): Promise<JsonObject> => {
		const reference = referenceOf(writer);
		const { referenceStandIn, isRerun } = writer.item;
		// An earlier run's record then has another reference, so not finding this one proves nothing.
		const by = referenceStandIn && isRerun ? 'values' : 'reference';
		const keys = givenReference
			? {
					...keysFromReference(
						requireMerchantId(client.connection),
						table.path,
						referenceStandIn ?? givenReference,
					),
					checkIsNew: writer.item.checkNameIsNew,
				}
			: writer.keys;
		const body = async (): Promise<JsonObject> => ({
			...(await creation.body()),
			reference_id: reference,
		});
		const replay = (): Origin['replay'] => ({
			keys,
			bodies: [...bodiesIn(writer.progress), { ...values, reference_id: reference }],
		});
		if (existing)
			return await creation.finish(existing, { isRepeat: true, hasOwnReference, replay: replay() });

		if (!givenReference) requireSameList(run, writer, table);
		const find: NonNullable<Write['lookUp']>['find'] = async (progress) =>
			await findAny([...bodiesIn(progress).map((sent) => sent.reference_id), reference]);
		const { record, how, isFromEarlierValues, isRepeat } = await writer.write({
			method: 'POST',
			request: async () => writeTo(table, 'POST', await body()),
			keys,
			lookUp: canRead ? { by, find } : undefined,
			looksBeforeResend: creation.looksBeforeResend,
			// What a look-up finds under a shared key may be another execution's.
			reject: async (written, way) =>
				await Promise.resolve(
					way === 'found' && keys.isShared
						? objectTo(writer, written, bodiesIn(writer.progress))
						: undefined,
				),
		});
		if (isFromEarlierValues || (how === 'found' && differences(values, record).length)) {
			run.hint(
				`An earlier try had made the ${table.noun} already, so it has the values of that try`,
			);
		}
		return await creation.finish(record, {
			isRepeat: isRepeat || hasSibling,
			hasOwnReference,
			isFresh: how === 'made',
			replay: how === 'found' ? replay() : undefined,
		});
	};
	return { check, perform, newReference: (writer) => (existing ? undefined : referenceOf(writer)) };
}
