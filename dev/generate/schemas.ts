import { OPERATIONS } from '../../nodes/Inkress/actions/resources';

/** The editor reads these to offer fields before a first run. They describe simplified output. */
export function schemaFiles(): Array<[string, string]> {
	return [...OPERATIONS].flatMap(([name, { shape }]) => {
		const properties = Object.fromEntries(
			Object.entries(shape.columns).map(([column, { type }]) => [
				column,
				type === 'array' ? { type, items: { type: 'string' } } : { type: [type, 'null'] },
			]),
		);
		const text = JSON.stringify({ type: 'object', properties, version: 1 });
		// The editor looks under the node's exact version.
		return ['1.0.0', '1.1.0'].map((version): [string, string] => [
			`nodes/Inkress/__schema__/v${version}/${name.replace('.', '/')}.json`,
			text,
		]);
	});
}
