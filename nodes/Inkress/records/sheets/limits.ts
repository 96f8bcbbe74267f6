// How much one import may read. n8n runs every workflow in one process, so no file may exhaust it.
import { InkressError } from '../InkressError';

const MB = 1024 * 1024;

export const LIMITS = {
	fileBytes: 30 * MB,
	unpackedBytes: 100 * MB,
	rows: 100_000,
	cells: 5_000_000,
};

type Measure = keyof typeof LIMITS;

const EXCESS: Record<Measure, string> = {
	fileBytes: `The file is larger than ${LIMITS.fileBytes / MB} MB`,
	unpackedBytes: `The workbook holds more than ${LIMITS.unpackedBytes / MB} MB when it is unpacked`,
	rows: `The list has more than ${LIMITS.rows.toLocaleString('en')} rows`,
	cells: `The list has more than ${LIMITS.cells.toLocaleString('en')} cells`,
};

/** Counts what has been read, over all the files and sheets of an import. */
export class Budget {
	private readonly left = { ...LIMITS };

	spend(measure: Measure, amount: number): void {
		this.left[measure] -= amount;
		if (this.left[measure] >= 0) return;
		throw new InkressError(
			'over_limit',
			`${EXCESS[measure]}, which is the most that one import reads`,
			'Remove the pictures, sheets and columns that are not needed, or split the list and import each part.',
		);
	}
}
