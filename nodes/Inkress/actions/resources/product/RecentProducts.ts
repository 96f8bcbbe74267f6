// Finds a product that was made after the catalogue was read, by this run or by another.
import type { InkressClient } from '../../../api/InkressClient';
import { readPages } from '../../../api/paging';
import { PRODUCTS } from '../../../api/tables';
import { Catalogue } from '../../../records/Catalogue';
import type { JsonObject } from '../../../records/json';
import type { ProductName } from '../../../records/values';

/** Products that are made side by side can show up out of the order of their IDs, so reading goes on past this many known ones. */
const OVERLAP = 50;

/** Each look-up reads only what is new since the last, so that their cost stays in step with the rows. */
export class RecentProducts {
	private readonly recent = new Catalogue();

	private readonly knownIds: Set<unknown>;

	private lastRead: Promise<void> = Promise.resolve();

	/** A read that has not begun yet, which every caller until then can share. */
	private nextRead: Promise<void> | undefined;

	constructor(
		private readonly client: InkressClient,
		known: Catalogue,
	) {
		this.knownIds = new Set(known.products.map(({ id }) => id));
	}

	async find(name: ProductName): Promise<JsonObject[]> {
		const read = async (): Promise<void> => await this.read();
		this.lastRead = this.nextRead ??= this.lastRead.then(read, read);
		await this.nextRead;
		return this.recent.findAll(name);
	}

	private async read(): Promise<void> {
		this.nextRead = undefined;
		const listed: JsonObject[] = [];
		let known = 0;
		for await (const page of readPages(this.client, PRODUCTS, { order: 'id desc' })) {
			const fresh = page.filter(({ id }) => !this.knownIds.has(id));
			listed.push(...fresh);
			known += page.length - fresh.length;
			if (known >= OVERLAP) break;
		}
		// Only now, or a read that failed halfway would leave a gap that no later one fills.
		for (const product of listed.reverse()) {
			this.knownIds.add(product.id);
			this.recent.add(product);
		}
	}
}
