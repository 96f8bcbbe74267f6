import { execFileSync } from 'node:child_process';

import { ROOT } from '../../../../dev/n8n/pack.cts';

/** Runs in a process of its own, whose heap is far smaller than what these files would fill. */
const SCRIPT = `
	const { listIn, workbookFiles, zipped } = require('./test/support/priceLists.cts');
	const MB = 2 ** 20;
	const head = 'SKU,Title,Price\\n';
	const SHEET = 'xl/worksheets/0.xml';
	const withSheet = (content) => zipped({ ...workbookFiles([{ rows: [] }]), [SHEET]: content }, 1);
	const declaring = (size) => {
		const file = withSheet(Buffer.alloc(4 * MB, ' '));
		file.writeUInt32LE(size, file.lastIndexOf(SHEET) - 22);
		return file;
	};
	const files = [
		() => Buffer.alloc(31 * MB, 'a'),
		() => head + '1,Mug,5\\n'.repeat(2_000_000),
		() => head + ','.repeat(25 * MB) + 'x',
		() => declaring(2000 * MB),
		() => declaring(1000),
		() => withSheet('<a>' + '<row><c r="XFD1"><v>1</v></c></row>'.repeat(20_000) + '</a>'),
		() => head + '1,Mug,5\\n' + ',,\\r\\n'.repeat(1_000_000),
	];
	console.log(JSON.stringify(files.map((make) => {
		try { return listIn(make()).rows.length; } catch (error) { return error.message; }
	})));`;

test('files past the limits are refused within 200 MB, and a million empty rows are not', () => {
	const flags = ['--max-old-space-size=200', '-r', 'tsx/cjs', '-e', SCRIPT];
	expect(JSON.parse(String(execFileSync(process.execPath, flags, { cwd: ROOT })))).toEqual([
		...[
			'larger than 30 MB',
			'more than 100,000 rows',
			'more than 5,000,000 cells',
			'more than 100 MB when it is unpacked',
			'damaged',
			'more than 5,000,000 cells',
		].map((text) => expect.stringContaining(text)),
		1,
	]);
});
