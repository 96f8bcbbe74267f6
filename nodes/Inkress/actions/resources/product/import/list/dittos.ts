// Ditto marks, which repeat the cell above them.
import type { Line } from './Line';

const DITTO = /^(?:["“”〃]|''|""|ditto|-do-|same as above)$/i;

export function fillDittos(lines: Line[]): void {
	lines.forEach(({ row: { cells }, layout }, index) => {
		const above = lines[index - 1];
		if (above?.layout !== layout) return;
		cells.forEach((cell, column) => {
			if (typeof cell === 'string' && DITTO.test(cell))
				cells[column] = above.row.cells[column] ?? '';
		});
	});
}
