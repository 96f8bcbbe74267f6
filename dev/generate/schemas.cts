import { OPERATIONS } from '../../nodes/Inkress/actions/resources';
import type { Shape } from '../../nodes/Inkress/records/columns';

function schemaOf(columns: Shape['columns']): object {
	const properties = Object.entries(columns).map(([name, { type, items }]) => [
		name,
		type === 'array'
			? { type, items: items ? schemaOf(items) : { type: 'string' } }
			: { type: [type, 'null'] },
	]);
	return { type: 'object', properties: Object.fromEntries(properties) as object };
}

/** The editor reads these to offer fields before a first run. They describe the default output. */
export function schemaFiles(): Array<[string, string]> {
	return [...OPERATIONS].flatMap(([name, { shape }]) => {
		const text = JSON.stringify({ ...schemaOf(shape.columns), version: 1 });
		// The editor looks under the node's exact version.
		return ['1.0.0', '1.1.0', '1.2.0'].map((version): [string, string] => [
			`nodes/Inkress/__schema__/v${version}/${name.replace('.', '/')}.json`,
			text,
		]);
	});
}
