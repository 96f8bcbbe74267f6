// Reads an Excel workbook (.xlsx): which sheets it has, and where their parts are.
import type { Budget } from './limits';
import { builtInFormat, numberFormat, type NumberFormat } from './numberFormats';
import type { Sheet } from './Sheet';
import { refuseDamaged, refuseFormat } from './unreadable';
import { readRows, readTexts } from './worksheet';
import { walkXml, type Attributes } from './xml';
import { Zip } from './zip';

/** Other things that are zip archives, by a file that they hold. */
const OTHER_ARCHIVES = {
	mimetype: 'an OpenDocument file (.ods)',
	'index/document.iwa': 'a Numbers document',
	'xl/workbook.bin': 'a binary Excel workbook (.xlsb)',
	'word/document.xml': 'a Word document',
};
const EPOCHS = { usual: Date.UTC(1899, 11, 30), of1904: Date.UTC(1904, 0, 1) };

/** Whether a sheet's rows are needed. The others are listed without rows. */
export type WantsSheet = (sheet: Pick<Sheet, 'name' | 'isHidden'>) => boolean;

interface Link {
	/** The last word of the relationship's type, such as "worksheet". */
	kind: string;
	path: string;
}

/** The parts that a part refers to, by ID. The archive itself is the part with no name. */
function linksOf(zip: Zip, part: string, budget: Budget): Map<string | undefined, Link> {
	const folder = part.slice(0, part.lastIndexOf('/') + 1);
	const links = new Map<string | undefined, Link>();
	walkXml(zip.read(`${folder}_rels/${part.slice(folder.length)}.rels`), {
		open(name, attributes) {
			if (name !== 'Relationship') return;
			budget.spend('rows', 1);
			const { Id, Type = '', Target = '' } = attributes();
			const path = Target.startsWith('/') ? Target.slice(1) : folder + Target.replace(/^\.\//, '');
			links.set(Id, { kind: Type.slice(Type.lastIndexOf('/') + 1), path });
		},
	});
	return links;
}

function pathOf(links: Map<unknown, Link>, wanted: string): string | undefined {
	return [...links.values()].find(({ kind }) => kind === wanted)?.path;
}

function readFormats(file: Buffer, epoch: number, budget: Budget): NumberFormat[] {
	const codes = new Map<string | undefined, string | undefined>();
	const made = new Map<string, NumberFormat>();
	const formats: NumberFormat[] = [];
	let list = '';
	walkXml(file, {
		open(name, attributes) {
			if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) list = name;
			if (!['numFmts numFmt', 'cellXfs xf'].includes(`${list} ${name}`)) return;
			budget.spend('cells', 10);
			const { numFmtId: id, formatCode } = attributes();
			if (name === 'numFmt') return void codes.set(id, formatCode);
			const code = codes.get(id) ?? builtInFormat(Number(id));
			const format = made.get(code) ?? numberFormat(code, epoch);
			made.set(code, format);
			formats.push(format);
		},
	});
	return formats;
}

export function readWorkbook(bytes: Buffer, budget: Budget, wants: WantsSheet): Sheet[] {
	const zip = new Zip(bytes, budget);
	for (const [file, what] of Object.entries(OTHER_ARCHIVES)) if (zip.has(file)) refuseFormat(what);
	if (!zip.has('_rels/.rels'))
		refuseFormat('a zip archive', 'Unpack it, and use the .xlsx or CSV file that is inside.');

	const main = pathOf(linksOf(zip, '', budget), 'officeDocument') ?? refuseDamaged();
	const links = linksOf(zip, main, budget);
	const listed: Attributes[] = [];
	let epoch = EPOCHS.usual;
	walkXml(zip.read(main), {
		open(name, attributes) {
			if (name === 'workbookPr' && /^(?:1|true)$/.test(attributes().date1904 ?? ''))
				epoch = EPOCHS.of1904;
			if (name !== 'sheet') return;
			budget.spend('rows', 1);
			listed.push(attributes());
		},
	});
	if (!listed.length) refuseFormat('an Office document without sheets');

	const [texts, styles] = [pathOf(links, 'sharedStrings'), pathOf(links, 'styles')];
	const parts = {
		texts: texts && zip.has(texts) ? readTexts(zip.read(texts), budget) : [],
		formats: styles ? readFormats(zip.read(styles), epoch, budget) : [],
		budget,
	};
	return listed.map(({ name, state = 'visible', id }) => {
		const { kind, path } = links.get(id) ?? refuseDamaged();
		const sheet = { name, isHidden: state !== 'visible' };
		const hasRows = kind === 'worksheet' && wants(sheet);
		return { ...sheet, rows: hasRows ? readRows(zip.read(path), parts) : [] };
	});
}
