import { OPERATIONS } from '../../nodes/Inkress/actions/resources';

/** The editor reads these to offer fields before a first run. They describe simplified output. */
export function schemaFiles(): Array<[string, string]> {
	return [...OPERATIONS].map(([name, { shape }]) => {
		const properties = Object.fromEntries(
			Object.entries(shape.columns).map(([column, { type }]) => [
				column,
				type === 'array' ? { type, items: { type: 'string' } } : { type: [type, 'null'] },
			]),
		);
		const path = `nodes/Inkress/__schema__/v1.0.0/${name.replace('.', '/')}.json`;
		return [path, JSON.stringify({ type: 'object', properties, version: 1 })];
	});
}
