// Runs n8n's own scanner as the registry does: on the source, and on the unpacked tarball.
// Usage: node scan.mjs <scanner's node_modules> source|tarball <folder>
import { pathToFileURL } from 'node:url';

const [modules, kind, folder] = process.argv.slice(2);
const scanner = await import(
	pathToFileURL(`${modules}/@n8n/scan-community-package/scanner/scanner.mjs`)
);
const patterns = kind === 'source' ? scanner.SOURCE_FILE_PATTERNS : ['**/*.js', 'package.json'];
const { passed, message, details } = await scanner.analyzePackage(folder, patterns);

console.log(passed && !message ? 'passed' : `${message}\n${details ?? ''}`);
