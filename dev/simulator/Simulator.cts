// A stand-in for Inkress on loopback. It follows the published evidence, quirks included.
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';

import express, { type Express, type Request } from 'express';

import type { Behaviour } from './behaviour.cts';
import { Deliveries } from './Deliveries.cts';
import { Grants } from './Grants.cts';
import { Idempotency } from './Idempotency.cts';
import { moneyRoutes } from './money.cts';
import { orderRoutes } from './orderRoutes.cts';
import { Orders } from './Orders.cts';
import { message, refusal, type Reply, type Route } from './replies.cts';
import { seedMerchants } from './seed.cts';
import { siteRouter } from './site.cts';
import { plainRoutes } from './tables.cts';
import { Traffic, type Fault, type Seen } from './Traffic.cts';
import { webhookRoutes } from './webhooks.cts';
import { MERCHANT_ID, SCOPES, World, type Values } from './world.cts';

export class Simulator {
	url = '';

	readonly world: World;

	readonly deliveries: Deliveries;

	readonly grants: Grants;

	readonly orders: Orders;

	readonly idempotency: Idempotency;

	readonly traffic: Traffic;

	server!: Server;

	private constructor(behaviour: Partial<Behaviour>) {
		this.world = new World(behaviour);
		this.deliveries = new Deliveries(this.world);
		this.grants = new Grants(this.world, this.deliveries);
		this.orders = new Orders(this.world, this.deliveries);
		this.idempotency = new Idempotency(this.world);
		this.traffic = new Traffic(this.world, () => this.grants.expireAccessTokens());
		seedMerchants(this.world);
	}

	static async start(behaviour: Partial<Behaviour> = {}): Promise<Simulator> {
		const simulator = new Simulator(behaviour);
		const server = simulator.createApp().listen(0, '127.0.0.1');
		await once(server, 'listening');
		simulator.server = server;
		simulator.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
		return simulator;
	}

	async stop(): Promise<void> {
		this.deliveries.close();
		this.server.closeAllConnections();
		await new Promise((resolve) => this.server.close(resolve));
	}

	/** What a builder would type into the credential, with every permission chosen. */
	get credential(): Values {
		const { clientId, clientSecret, webhookSecret } = this.world.app;
		const permissions = SCOPES.filter((scope) => scope !== 'offline_access');
		return {
			environment: 'custom',
			apiUrl: this.url,
			siteUrl: this.url,
			clientId,
			clientSecret,
			webhookSecret,
			permissions,
		};
	}

	/** Every secret and token so far, for tests that look for leaks. */
	get secrets(): string[] {
		return [
			this.world.app.clientSecret,
			this.world.app.webhookSecret,
			...this.grants.tokens.keys(),
		];
	}

	private async answer(route: Route, request: Request, seen: Seen): Promise<Reply> {
		const { key, query, body } = seen;
		const { world } = this;
		const family = this.grants.authenticate(request.get('Authorization'));
		const isPublic =
			route.method === 'get' && route.path.startsWith('/products') && !request.get('Authorization');
		if (!family && !isPublic) return refusal(world, 401, { reason: 'Unauthorized' });
		if (family && !family.scopes.includes(route.scope)) {
			return refusal(world, world.behaviour.missingScopeStatus, { reason: 'Unauthorized' });
		}
		const merchantId = family?.merchantId ?? MERCHANT_ID;
		const run = async (): Promise<Reply> => {
			await this.traffic.delay(seen);
			if (seen.fault === 'refuse') return message(422, 'Too many requests of this kind');
			const reply = await route.handler({
				world,
				merchantId,
				params: request.params as Record<string, string>,
				query,
				body,
			});
			return seen.fault === 'crash-after-commit' ? message(500, 'Internal Server Error') : reply;
		};
		if (key === undefined || route.method === 'get') return await run();
		return await this.idempotency.once(
			merchantId,
			key,
			`${request.method} ${request.path} ${JSON.stringify(body)}`,
			run,
		);
	}

	private discovery(): Reply {
		const body = {
			issuer: this.url,
			authorization_endpoint: `${this.url}/oauth/authorize`,
			token_endpoint: `${this.url}/api/v1/hooks/oauth/token`,
			revocation_endpoint: `${this.url}/api/v1/hooks/oauth/revoke`,
			scopes_supported: SCOPES,
			code_challenge_methods_supported: ['S256'],
		};
		return { status: 200, body };
	}

	private createApp(): Express {
		const { world, traffic, grants } = this;
		const app = express()
			.set('etag', false)
			.use(express.json({ limit: '5mb' }), express.urlencoded());
		const serve = (
			method: Route['method'],
			path: string,
			work: (seen: Seen, request: Request) => Reply | Promise<Reply>,
		): void => {
			app[method](
				path,
				async (request, response) =>
					await traffic.serve(request, response, async (seen) => await work(seen, request)),
			);
		};

		serve('get', '/.well-known/oauth-authorization-server', () => this.discovery());
		serve('post', '/api/v1/hooks/oauth/token', ({ body }) => grants.exchange(body));
		serve('post', '/api/v1/hooks/oauth/revoke', ({ body }) => grants.revoke(body));
		for (const route of [
			...moneyRoutes(this.deliveries),
			...webhookRoutes(this.deliveries, this.orders),
			...orderRoutes(this.orders, () => this.url),
			...plainRoutes,
		]) {
			serve(
				route.method,
				`/api/v1${route.path}`,
				async (seen, request) => await this.answer(route, request, seen),
			);
		}
		for (const method of ['get', 'post', 'put', 'delete'] as const)
			serve(method, '/api/*rest', () => message(404, 'Not Found'));

		app.post('/_simulator', ({ body }, response) => {
			const { latencyMs, behaviour, fail } = body as {
				latencyMs?: number;
				behaviour?: Behaviour;
				fail?: [string, Fault, number?];
			};
			traffic.latencyMs = latencyMs ?? traffic.latencyMs;
			Object.assign(world.behaviour, behaviour);
			if (fail) traffic.fail(fail[0], fail[1], fail[2]);
			response.json({ latencyMs: traffic.latencyMs, behaviour: world.behaviour });
		});
		return app.use(siteRouter(world, grants, this.orders, () => this.url));
	}
}
