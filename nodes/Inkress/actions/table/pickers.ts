import type { ILoadOptionsFunctions, INodeListSearchResult, INodeType } from 'n8n-workflow';

import { IMPATIENT, InkressClient } from '../../api/InkressClient';
import { getPage } from '../../api/paging';
import { reporting } from '../../host/nodeErrors';
import { pickerName } from '../../parameters/locator';
import type { JsonObject } from '../../records/json';
import { isBlank } from '../../records/values';
import type { Picker, Resource } from '../runner/Operation';

const PAGE_SIZE = 50;
/** How many pages one search may read before it hands back to the editor. */
const MAX_PAGES_PER_SEARCH = 10;

function nameOf(picker: Picker, record: JsonObject): string {
	const parts = picker.label(record).filter((part) => !isBlank(part));
	return `#${String(record.id)} ${parts.join(' · ')}`.trim();
}

/** So that "5200" finds "JMD 5,200.50". */
function searchable(text: string): string {
	return text.toLowerCase().replace(/(?<=\d),(?=\d)/g, '');
}

async function search(
	client: InkressClient,
	picker: Picker,
	text: string,
	from: number,
): Promise<INodeListSearchResult> {
	const query = {
		order: 'id desc',
		...picker.query,
		...(text && !picker.searchesLabels && { q: text }),
	};
	const wanted = picker.searchesLabels ? searchable(text) : '';
	for (let page = from; ; page++) {
		const { entries, more } = await getPage(client, picker.table, query, page, PAGE_SIZE);
		const results = entries
			.map((record) => ({ name: nameOf(picker, record), value: String(record.id) }))
			.filter(({ name }) => searchable(name).includes(wanted));
		if (results.length || !more || page - from + 1 === MAX_PAGES_PER_SEARCH) {
			return { results, paginationToken: more ? String(page + 1) : undefined };
		}
	}
}

export const listSearchOf = (
	resources: Resource[],
): NonNullable<INodeType['methods']>['listSearch'] =>
	Object.fromEntries(
		resources
			.flatMap(({ pickers = {} }) => Object.entries(pickers))
			.map(([name, picker]) => [
				pickerName(name),
				async function (this: ILoadOptionsFunctions, text?: string, token?: string) {
					return await reporting(this, async () => {
						const client = await InkressClient.open(this, IMPATIENT);
						return await search(client, picker, text?.trim() ?? '', Number(token) || 1);
					});
				},
			]),
	);
