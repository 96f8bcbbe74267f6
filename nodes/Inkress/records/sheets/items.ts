// Turns the items of a sheet node, such as Google Sheets, back into the sheet that they came from.
import { firstOf, isObject, type JsonObject } from '../json';
import type { Budget } from './limits';
import { isFilled, numberCell, type Cell, type Sheet } from './Sheet';

/** The field in which Google Sheets gives each row's own number. */
const ROW_NUMBER = 'row_number';

function cellOf(value: unknown): Cell {
	if (typeof value === 'number' && Number.isFinite(value)) return numberCell(value);
	if (value instanceof Date)
		return { kind: 'date', number: NaN, text: String(value.toJSON()).slice(0, 10) };
	// Airtable and Baserow give pictures and choices as lists of objects.
	const first: unknown = Array.isArray(value) ? value[0] : value;
	return String(
		(isObject(first) ? firstOf(first, 'url', 'value', 'name') : null) ?? first ?? '',
	).trim();
}

/** The items' keys become row 1. They are a title and not headings if the sheet begins with one. */
export function readItems(items: JsonObject[], budget: Budget): Sheet {
	budget.spend('rows', items.length);
	// Extract From File gives `row` as a list when its Header Row option is off.
	const isListed = items.every(({ row }) => Array.isArray(row));
	const keys = new Set<string>();
	for (const item of isListed ? [] : items) for (const key of Object.keys(item)) keys.add(key);
	keys.delete(ROW_NUMBER);

	const headings = [...keys];
	const rows = items.map((item, index) => {
		const values = isListed
			? (item.row as unknown[])
			: headings.map((key) => (Object.hasOwn(item, key) ? item[key] : ''));
		budget.spend('cells', values.length);
		const number = Number(item[ROW_NUMBER]) || index + (isListed ? 1 : 2);
		return { number, cells: values.map(cellOf) };
	});
	return {
		rows: [{ number: 1, cells: headings }, ...rows].filter(({ cells }) => cells.some(isFilled)),
	};
}
