// Product: Import Price List.
//
//   source.ts ─► list/ ─► plan.ts ─► Writing.ts ─► report.ts
//   sheets       rows     checked     sent by the engine of Create or Update
import { sleep, type IExecuteFunctions } from 'n8n-workflow';

import { toNodeError } from '../../../../host/nodeErrors';
import type { Parameters } from '../../../../parameters/form';
import type { Catalogue } from '../../../../records/Catalogue';
import { InkressError } from '../../../../records/InkressError';
import type { JsonObject } from '../../../../records/json';
import type { Operation, Run } from '../../../runner/Operation';
import { Intent } from '../../../writes/Intent';
import { readCatalogue } from '../readCatalogue';
import { previewRow } from '../writeRow';
import { Categories } from './Categories';
import { options, properties, readSettings, type ImportSettings } from './form';
import { readList, type List, type Reading } from './list';
import { anyHasColumn } from './list/Line';
import { chooseToHide, findMissing } from './missing';
import { describePlace, planSteps, type Step } from './plan';
import { changeOf, REPORT, reportOf } from './report';
import { inWords } from './reportText';
import { readSheets } from './source';
import { Writing } from './Writing';

/** How many refused rows the message of a failed import spells out. */
const MAX_TOLD = 3;
/** n8n takes several turns of the event loop to send a request, and each would otherwise wait for a batch of rows. */
const PAUSE_MS = 5;

function refuseList(opening: string, steps: Step[]): never {
	const hasSeveralSheets = steps.some(({ source }) => source.sheet !== steps[0].source.sheet);
	const refused = steps.filter(({ refusal }) => refusal);
	const told = (refused.length ? refused : steps.slice(-1)).slice(0, MAX_TOLD);
	const causes = told.map(
		({ source, refusal, skipped = '' }) =>
			`In ${describePlace(source, hasSeveralSheets)}: ${refusal?.message ?? skipped.replace(/\.$/, '')}`,
	);
	const more = refused.length - told.length;
	const advice = new Set(
		told.map(({ refusal }) => refusal?.advice ?? 'Give each product a price.'),
	);
	throw new InkressError(
		'invalid_value',
		[opening, ...causes, ...(more > 0 ? [`The list has ${more} more such rows`] : [])].join('. '),
		`${[...advice].join(' ')} Nothing was changed.`,
	);
}

function checkSteps(steps: Step[], { stopsAtRefusal }: ImportSettings): void {
	if (steps.every(({ refusal, skipped }) => refusal ?? skipped))
		refuseList('No row of the list can be used', steps);
	if (stopsAtRefusal && steps.some(({ refusal }) => refusal))
		refuseList("A row was refused, and 'When Row Is Refused' is set to stop", steps);
}

/** Says how far the import got. As n8n's own error, it is passed on without a guess at what was written. */
function stoppedPartway(context: IExecuteFunctions, fault: Error, steps: Step[]): Error {
	if (!(fault instanceof InkressError)) return fault;
	const written = steps.filter((step) => ['created', 'updated'].includes(changeOf(step))).length;
	const error = new InkressError(
		fault.kind,
		`${fault.message}. The import stopped partway, with at least ${written} of the list's rows written`,
		`${fault.advice} Then import the same list again, which writes only what is left.`,
		fault.facts,
	);
	return toNodeError(context.getNode(), error, { messageOnly: true });
}

/** Reads the rows while Inkress sends the catalogue. A file without usable headings costs no request. */
async function readSideBySide(
	run: Run,
	reading: Reading<List>,
): Promise<{ list: List; catalogue: Catalogue; categories: Categories }> {
	let step = reading.next();
	const readRest = async (): Promise<[List, Categories]> => {
		for (; !step.done; step = reading.next()) await sleep(PAUSE_MS);
		const hasCategories = step.value.rows.some(({ listing }) => listing?.category);
		return [step.value, hasCategories ? await Categories.read(run) : new Categories()];
	};
	const [rest, catalogue] = [readRest(), readCatalogue(run)];
	// Neither may go on after the other has failed the node.
	await Promise.allSettled([rest, catalogue]);
	const [list, categories] = await rest;
	return { list, categories, catalogue: await catalogue };
}

async function importList(
	context: IExecuteFunctions,
	run: Run,
	items: Parameters[],
): Promise<JsonObject> {
	const settings = await readSettings(items);
	const { isDryRun, currency } = settings;
	const reading = readList(await readSheets(context, items, settings), settings);
	const { list, catalogue, categories } = await readSideBySide(run, reading);
	const steps = planSteps(list.rows, { catalogue, categories, currency });
	checkSteps(steps, settings);
	const missing = findMissing(catalogue, steps);
	const toHide = settings.hidesMissing ? chooseToHide(catalogue, missing, list) : [];

	const usable = steps.filter(({ group, refusal }) => group && !refusal);
	if (isDryRun) {
		for (const step of usable) {
			step.before = step.group?.product;
			step.result = step.group && step.row && previewRow(step.group, step.row);
		}
	} else {
		const writing = new Writing(
			run,
			new Intent(context, items[0]),
			categories,
			settings.stopsAtRefusal,
		);
		await writing.writeRows(usable);
		if (!writing.fault) checkSteps(steps, settings);
		await writing.hide(toHide);
		const { fault } = writing;
		if (fault) throw writing.hasWritten ? stoppedPartway(context, fault, steps) : fault;
	}

	const report = reportOf({ list, steps, categories, missing, hidden: new Set(toHide), isDryRun });
	if (report.refused)
		run.hint(
			`The import refused ${report.refused} of the list's rows. The field "text" in the output says why, and how to correct them.`,
		);
	if (!anyHasColumn(list.layouts, 'price'))
		run.hint(
			'The list has no price column, so no price was changed. If it has prices, give them the heading Price.',
		);
	return { ...report, ...inWords(report) };
}

export const importPriceList: Operation = {
	value: 'import',
	label: 'Import Price List',
	action: 'Import price list',
	description:
		'Make the catalogue follow a CSV file, an Excel workbook or a sheet, and report what changed',
	scopes: ['products:read', 'products:write'],
	properties,
	options,
	shape: REPORT,
	fixedOutput: true,
	isNotForAgents: true,
	runAll: async (context, run, items) => [
		await importList(context, run, items).then(
			(report) => [report],
			(error: Error) => error,
		),
	],
};
