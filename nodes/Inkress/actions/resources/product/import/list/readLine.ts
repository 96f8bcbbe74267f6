// Reads all that one row says about its product.
import { PRODUCT_STATUSES } from '../../../../../records/codes';
import { InkressError } from '../../../../../records/InkressError';
import { textOf } from '../../../../../records/sheets';
import { refuse } from '../../../../../records/values';
import { MAX_LENGTHS } from '../../rules';
import * as cells from './cells';
import { checkWidth, isLoneCell } from './extraRows';
import type { Line, Place } from './Line';
import { readPrices, type PriceContext, type Prices } from './prices';
import { checkLabel } from './relabelled';
import { readStock, type Stock } from './stock';
import { statusOf, stockWordOf } from './words';

export const NO_PRODUCT =
	'It has one cell and matches no product, so it was taken for a heading or a note.';

/** What is missing here stays as it is in the catalogue. */
export interface Listing extends Prices {
	stock?: Stock;
	description?: string;
	teaser?: string;
	image?: string;
	/** From the top level down. */
	category?: string[];
	status?: string;
	isArchived?: boolean;
	isPublic?: boolean;
}

/** One row of the list. It has a listing, or a reason why it is skipped or refused. */
export interface ListRow extends Place {
	sku?: string;
	title?: string;
	titles?: Line['titles'];
	/** What the product would be called if it came in one size only. */
	former?: { title?: string; sku?: string };
	/** Its title names a new product, and does not rename a known one. */
	hasStandInTitle?: boolean;
	notes: string[];
	listing?: Listing;
	/** It only names a product, and is a heading or a note unless the catalogue has that. */
	isLoneCell?: boolean;
	skipped?: string;
	refusal?: InkressError;
	/** The refusal leaves it open which product the row stands for. */
	isUnidentified?: boolean;
}

/** A variant is for sale only while its product is. */
function isOnWithHead(line: Line, field: 'published' | 'visible'): boolean | undefined {
	if (line.head && cells.readSwitch(line.head, field) === false) return false;
	return cells.readSwitch(line, field);
}

/** "Published" decides the status, unless the list has a status too. Then it says whether customers see the product. */
function readVisibility(line: Line): Pick<Listing, 'status' | 'isArchived' | 'isPublic'> {
	// One "Status" column may mix words for the stock, such as "Sold out", with statuses.
	const own = line.inherited('status');
	const cell = stockWordOf(own) ? undefined : own;
	const stated =
		cell === undefined
			? statusOf(line.cell('inStock'))
			: (statusOf(cell) ??
				refuse(
					line.label('status'),
					textOf(cell),
					'is not a status',
					`Enter one of: ${PRODUCT_STATUSES.names.join(', ')}.`,
				));
	const isPublished = isOnWithHead(line, 'published');
	const isVisible = isOnWithHead(line, 'visible');
	const implied = isPublished === undefined ? undefined : isPublished ? 'published' : 'draft';
	return {
		status: stated ?? implied,
		isArchived: cells.readSwitch(line, 'archived'),
		isPublic: isVisible ?? (stated === undefined ? undefined : isPublished),
	};
}

function readText(line: Line, field: 'description' | 'teaser'): string | undefined {
	const cell = line.inherited(field);
	return cell === undefined ? undefined : cells.readDescription(cell, line.label(field));
}

function readListing(line: Line, context: PriceContext): Listing {
	const description = readText(line, 'description');
	const teaser = readText(line, 'teaser');
	const { price, sale, currency } = readPrices(line, context);
	const { status, isArchived, isPublic } = readVisibility(line);
	// Field by field, since spreading objects took a third of the time for a long list.
	return {
		price,
		sale,
		currency,
		status,
		isArchived,
		isPublic,
		stock: readStock(line, context.notation),
		description,
		teaser: teaser && cells.shortened(teaser, MAX_LENGTHS.Teaser),
		image: cells.readPicture(line),
		category: cells.readCategory(line),
	};
}

/** Returns the refusal that `work` throws, if it throws one. */
export function refusalOf(work: () => void): InkressError | undefined {
	const asRefusal = (error: unknown): InkressError => {
		if (error instanceof InkressError) return error;
		throw error;
	};
	try {
		work();
		return undefined;
	} catch (error) {
		return asRefusal(error);
	}
}

export function readLine(line: Line, context: PriceContext, usualWidth: number): ListRow {
	const { notes, skipped, title = line.text('title') || undefined } = line;
	const row: ListRow = {
		row: line.row.number,
		sheet: line.layout.sheet,
		sku: line.text('sku') || undefined,
		title,
		titles: line.titles,
		hasStandInTitle: line.layout.hasStandInTitles,
		notes,
	};
	if (skipped) return { ...row, skipped };
	const isLone = isLoneCell(line) && !line.head;
	if (isLone && !row.sku && !title)
		return { ...row, title: textOf(line.row.cells.find(Boolean)), skipped: NO_PRODUCT };

	row.isUnidentified = true;
	row.refusal = refusalOf(() => {
		checkWidth(line, usualWidth);
		const sku = line.cell('sku');
		const name = line.inherited('title');
		const code = sku === undefined ? undefined : cells.readSku(sku, line.label('sku'));
		if (code) row.sku = code + (line.skuEnding ?? '');
		if (line.formerTitle ?? line.skuEnding)
			row.former = { title: line.formerTitle, sku: line.skuEnding && code };
		row.isUnidentified = sku === undefined;
		if (name !== undefined && name !== title) cells.readName(name, line.label('title'));
		if (title !== undefined) row.title = cells.readName(title, line.label('title'));
		if (!row.sku && !row.title)
			throw new InkressError(
				'invalid_value',
				'The row has no SKU and no title',
				'Fill in one of them, or remove the row.',
			);
		row.isUnidentified = false;
		checkLabel(line);
		row.isLoneCell = isLone;
		row.listing = isLone ? {} : readListing(line, context);
	});
	return row;
}
