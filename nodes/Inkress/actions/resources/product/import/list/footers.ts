// Recognises a row that gives a date or a phone number, such as "Updated, 2026".
import { isFilled, textOf } from '../../../../../records/sheets';
import type { Line } from './Line';

const ANYTHING = /./;
const DATE = /^(?:.*\D)?20\d\d(?:[-/ ].*)?$|^\d\d?[-/]\w{1,3}[-/]\d\d$/;
const PHONE = /^\+?(?:[ ()-]{0,2}\d){7,15}(?:[ /].*)?$/;

/** Each label with what must follow it, since a shop may also sell a "Phone" or a "Date". */
const LABELS = new Map(
	(
		[
			[
				'updated, last updated, updated on, prices updated, last update, revised, last revised, effective, effective date, effective from, prices effective, valid until, valid till, valid from, valid to, prices valid until, as of, as at, prices as of, printed on, copyright, ©, page, tel, tel no, tel #, phone no, phone number, contact no, contact number, contact us, call us, whatsapp, trn, gct no, account no, account number',
				ANYTHING,
			],
			['date, dated, year, printed, issued, expires', DATE],
			[
				'phone, telephone, mobile, cell, fax, call, contact, office, ph, account, digicel, flow',
				PHONE,
			],
		] as const
	).flatMap(([labels, value]) => labels.split(', ').map((label) => [label, value] as const)),
);

/** `name` is the row's SKU or title, in lower case. */
export function isFooter({ row }: Line, name: string): boolean {
	let end = name.length;
	while (end > 0 && ':. '.includes(name[end - 1])) end--;
	const value = LABELS.get(name.slice(0, end));
	return value?.test(textOf(row.cells.filter(isFilled)[1]).slice(0, 60)) ?? false;
}
