// One generic controller serves most tables, as it does at Inkress.
import { list } from './query.cts';
import {
	created,
	message,
	missing,
	ok,
	refusal,
	type Call,
	type Handler,
	type Reply,
	type Route,
} from './replies.cts';
import { pick, type Row, type Values } from './world.cts';

export interface TableSpec {
	name: string;
	readScope: string;
	writeScope?: string;
	/** What may be written and filtered on. Other keys are dropped without a word. */
	columns: string[];
	required?: string[];
	numeric?: string[];
	maxLength?: Record<string, number>;
	/** Column to the table whose ID it must hold. */
	refersTo?: Record<string, string>;
	unique?(call: Call): string[];
	/** Ignored by an update. */
	fixed?: string[];
	defaults?: Values;
	searched?: string[];
	/** Turns the request's body into column values. `row` is there for an update. */
	prepare?(call: Call, row?: Row): Values;
	render?(row: Row, call: Call): Values;
	visible?(row: Row, call: Call): boolean;
	handlers?: { create?: Handler; update?: Handler | null };
}

export function validate(
	{ world, merchantId }: Call,
	spec: TableSpec,
	values: Values,
	unique: string[] = [],
): Reply | undefined {
	const complaints: Record<string, string[]> = {};
	const check = (
		columns: string[],
		text: string,
		isBad: (value: unknown, column: string) => boolean,
	): void => {
		for (const column of columns) if (isBad(values[column], column)) complaints[column] ??= [text];
	};
	const isSet = (value: unknown): boolean => value !== undefined && value !== null && value !== '';
	const { required = [], numeric = [], maxLength = {}, refersTo = {} } = spec;

	check(required, "can't be blank", (value) => !isSet(value));
	check(numeric, 'is invalid', (value) => isSet(value) && typeof value !== 'number');
	check(
		Object.keys(maxLength),
		'is too long',
		(value, column) => String(value ?? '').length > maxLength[column],
	);
	check(
		Object.keys(refersTo),
		'does not exist',
		(value, column) => isSet(value) && !world.find(refersTo[column], value, merchantId),
	);
	check(unique, 'has already been taken', (value, column) =>
		world.rows(spec.name, merchantId).some((row) => row.id !== values.id && row[column] === value),
	);
	return Object.keys(complaints).length ? refusal(world, 422, complaints) : undefined;
}

export function tableRoutes(spec: TableSpec): Route[] {
	const { name, readScope, writeScope, columns, handlers = {} } = spec;
	const render = (row: Row, call: Call): Values => spec.render?.(row, call) ?? row;
	const valuesOf = (call: Call, row?: Row): Values =>
		pick(spec.prepare?.(call, row) ?? call.body, columns);

	const index: Handler = (call) =>
		list(
			call,
			spec,
			(row) => spec.visible?.(row, call) ?? true,
			(row) => render(row, call),
		);
	const show: Handler = (call) => {
		const row = call.world.find(name, call.params.id, call.merchantId);
		return row ? ok(call.world, render(row, call)) : missing(call.world);
	};
	const create: Handler = (call) => {
		const values = { ...spec.defaults, ...valuesOf(call) };
		const refused = validate(call, spec, values, spec.unique?.(call));
		if (refused) return refused;
		const row = call.world.insert(name, values, call.merchantId);
		call.world.madeByApp.add(row);
		return created(call.world, render(row, call));
	};
	const update: Handler = (call) => {
		const row = call.world.find(name, call.params.id, call.merchantId);
		if (!row) return message(404, 'Not Found');
		const changes = pick(
			valuesOf(call, row),
			columns.filter((column) => !spec.fixed?.includes(column)),
		);
		const refused = validate(
			call,
			spec,
			{ ...row, ...changes },
			spec.unique?.(call).filter((column) => column in changes),
		);
		return refused ?? ok(call.world, render(call.world.update(name, row, changes), call));
	};

	const routes: Route[] = [
		{ method: 'get', path: `/${name}`, scope: readScope, handler: index },
		{ method: 'get', path: `/${name}/:id`, scope: readScope, handler: show },
	];
	if (!writeScope) return routes;
	routes.push({
		method: 'post',
		path: `/${name}`,
		scope: writeScope,
		handler: handlers.create ?? create,
	});
	for (const method of handlers.update === null ? [] : (['put', 'patch'] as const)) {
		routes.push({
			method,
			path: `/${name}/:id`,
			scope: writeScope,
			handler: handlers.update ?? update,
		});
	}
	return routes;
}
