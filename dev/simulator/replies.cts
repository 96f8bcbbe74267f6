import type { Values, World } from './world.cts';

export interface Reply {
	status: number;
	/** Text goes out as HTML, and anything else as JSON. */
	body?: unknown;
	headers?: Record<string, string>;
}

/** An API request whose token and scope have been checked. */
export interface Call {
	world: World;
	merchantId: number;
	params: Record<string, string>;
	query: Record<string, string>;
	body: Values;
}

export type Handler = (call: Call) => Reply | Promise<Reply>;

export interface Route {
	method: 'get' | 'post' | 'put' | 'patch' | 'delete';
	path: string;
	scope: string;
	handler: Handler;
}

export function ok({ behaviour }: World, payload: unknown): Reply {
	return { status: 200, body: { state: 'ok', [behaviour.envelope]: payload } };
}

export function created(world: World, payload: unknown): Reply {
	return { ...ok(world, payload), status: world.behaviour.createdStatus };
}

export function refusal({ behaviour }: World, status: number, detail: Values): Reply {
	return { status, body: { state: 'error', [behaviour.envelope]: detail } };
}

export function message(status: number, text: string): Reply {
	return { status, body: { state: 'error', data: { result: text }, result: text } };
}

export function missing(world: World): Reply {
	const { missingRecord } = world.behaviour;
	if (missingRecord === 'null-with-200') return ok(world, null);
	return message(missingRecord === '404' ? 404 : 200, 'Not Found');
}
