import { openHost } from '../../dev/n8n/Host.cts';
import { packTarball, scratchFolder } from '../../dev/n8n/pack.cts';

/** Installs or fetches n8n outside any test's time limit, and packs one tarball for every test file. */
export default async function packOnce() {
	console.log();
	await openHost();
	process.env.INKRESS_TARBALL ??= await packTarball(scratchFolder('tarball'));
}
