// The refusals of a file as a whole.
import { InkressError } from '../InkressError';

const SAVE_AS =
	'Open the list in your spreadsheet program, save it as an Excel Workbook (.xlsx) or as CSV UTF-8, and use that file.';

export function refuseFile(message: string, advice = SAVE_AS): never {
	throw new InkressError('invalid_value', message, advice);
}

/** `what` completes "The file is …". */
export function refuseFormat(what: string, advice = SAVE_AS): never {
	refuseFile(`The file is ${what}, which cannot be read as a price list`, advice);
}

export function refuseDamaged(): never {
	refuseFile('The workbook is damaged, or only a part of it arrived');
}

/** Runs a library's reader. Our own refusals pass, and whatever else it throws goes to `explain`. */
export function explaining<T>(read: () => T, explain: (error: unknown) => never): T {
	const fail = (error: unknown): never => {
		if (error instanceof InkressError) throw error;
		return explain(error);
	};
	try {
		return read();
	} catch (error) {
		return fail(error);
	}
}
