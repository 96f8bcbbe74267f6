// Writes the output schemas, the reference pages and the README's list of operations. With --check,
// it fails if any is out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { format, resolveConfig } from 'prettier';

import { ROOT } from '../n8n/pack.cts';
import { operationsPage, readmeWithOperations, triggersPage } from './reference.cts';
import { schemaFiles } from './schemas.cts';

async function main(isCheck: boolean): Promise<void> {
	const files = [
		...schemaFiles(),
		['docs/operations.md', operationsPage()],
		['docs/triggers.md', triggersPage()],
		['README.md', readmeWithOperations(readFileSync(join(ROOT, 'README.md'), 'utf8'))],
	];
	for (const [path, draft] of files) {
		const filepath = join(ROOT, path);
		const text = await format(draft, { ...(await resolveConfig(filepath)), filepath });
		if (existsSync(filepath) && readFileSync(filepath, 'utf8') === text) continue;
		if (isCheck) {
			console.error(`${path} is out of date. Run npm run generate.`);
			process.exitCode = 1;
		} else {
			mkdirSync(dirname(filepath), { recursive: true });
			writeFileSync(filepath, text);
		}
	}
}

void main(process.argv.includes('--check'));
