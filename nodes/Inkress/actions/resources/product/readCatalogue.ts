import { listAll } from '../../../api/paging';
import { PRODUCTS } from '../../../api/tables';
import { Catalogue } from '../../../records/Catalogue';
import type { Run } from '../../runner/Operation';

/** Once a run, since Inkress cannot search by SKU. */
export async function readCatalogue({ client, once }: Run): Promise<Catalogue> {
	return await once('catalogue', async () => new Catalogue(await listAll(client, PRODUCTS, {})));
}
