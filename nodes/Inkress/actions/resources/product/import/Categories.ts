// Finds categories by name, and makes those that are new.
import { listAll } from '../../../../api/paging';
import { CATEGORIES } from '../../../../api/tables';
import { loosely } from '../../../../records/Catalogue';
import { addToGroup } from '../../../../records/groups';
import type { JsonObject } from '../../../../records/json';
import { refuse } from '../../../../records/values';
import type { Run } from '../../../runner/Operation';
import type { ItemWriter } from '../../../writes/ItemWriter';
import { createByName } from '../createByName';

/** The kind that the dashboard gives product categories. */
const PRODUCT_KIND = 1;
const MAX_NAME_LENGTH = 128;
const MAX_DEPTH = 10;

interface Category {
	/** Negative while the category has yet to be made. */
	id: number;
	name: string;
	parentId: number | null;
	made?: Promise<number>;
}

function categoryOf({ id, name, parent_id }: JsonObject): Category {
	return { id: Number(id), name: String(name), parentId: Number(parent_id) || null };
}

async function listCategories({ client }: Run): Promise<JsonObject[]> {
	const all = await listAll(client, CATEGORIES, {});
	return all.filter(({ kind }) => Number(kind ?? PRODUCT_KIND) === PRODUCT_KIND);
}

export class Categories {
	private readonly byId = new Map<number, Category>();

	private readonly byName = new Map<string, Category[]>();

	constructor(records: JsonObject[] = []) {
		for (const record of records) this.add(categoryOf(record));
	}

	static async read(run: Run): Promise<Categories> {
		return new Categories(await listCategories(run));
	}

	nameOf(id: unknown): string | undefined {
		return this.byId.get(Number(id))?.name;
	}

	/** The ID for a path such as Clothing, Hoodies. A product stays in its present category if that has the name. */
	resolve(path: string[], presentId: unknown): number {
		const [first] = path;
		const numbered = /^\d+$/.test(first) && !this.byName.has(first) && this.byId.get(Number(first));
		if (numbered && path.length === 1) return numbered.id;
		if (path.length === 1 && loosely(this.nameOf(presentId)) === loosely(first))
			return Number(presentId);

		let parentId: number | null = null;
		for (const name of path.slice(0, MAX_DEPTH)) {
			if ([...name].length > MAX_NAME_LENGTH)
				refuse('Category', name, `is longer than ${MAX_NAME_LENGTH} characters`, 'Shorten it.');
			const namesakes = this.byName.get(loosely(name)) ?? [];
			// The shop may keep its categories on one level where the list has several, or the reverse.
			const found: Category | undefined =
				namesakes.find((one) => one.parentId === parentId) ??
				namesakes.find((one) => one.id > 0 && (parentId === null || one.parentId === null));
			parentId = (found ?? this.add({ id: -this.byId.size - 1, name, parentId })).id;
		}
		return Number(parentId);
	}

	/** Inkress's ID for a category, which is made first if it is new. */
	async made(run: Run, newWriter: () => ItemWriter, id: number): Promise<number> {
		const category = this.byId.get(id);
		if (id > 0 || !category) return id;
		return await (category.made ??= this.make(run, newWriter, category));
	}

	private async make(run: Run, newWriter: () => ItemWriter, category: Category): Promise<number> {
		const { name } = category;
		const parentId = category.parentId && (await this.made(run, newWriter, category.parentId));
		const isNamed = (record: JsonObject): boolean =>
			loosely(record.name) === loosely(name) && categoryOf(record).parentId === parentId;
		const { record } = await createByName(run, newWriter(), {
			table: CATEGORIES,
			key: `${parentId ?? ''}:${loosely(name)}`,
			body: { name, kind: PRODUCT_KIND, ...(parentId && { parent_id: parentId }) },
			isNamed,
			find: async () => (await listCategories(run)).find(isNamed),
		});
		return this.add({ id: Number(record.id), name, parentId }).id;
	}

	private add(category: Category): Category {
		const key = loosely(category.name);
		this.byId.set(category.id, category);
		addToGroup(this.byName, key, category);
		return category;
	}
}
