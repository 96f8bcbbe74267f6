import { installHost } from '../../dev/n8n/cache.cts';
import { packTarball, scratchFolder } from '../../dev/n8n/pack.cts';

/** Installs n8n outside any test's time limit, and packs one tarball for every test file. */
export default async function packOnce() {
	console.log();
	await installHost();
	process.env.INKRESS_TARBALL ??= await packTarball(scratchFolder('tarball'));
}
