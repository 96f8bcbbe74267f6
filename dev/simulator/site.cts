// The two pages that people see: consent and payment.
import { Router, type Response } from 'express';

import type { Grants } from './Grants.cts';
import type { Orders } from './Orders.cts';
import type { Row, Values, World } from './world.cts';

function escape(value: unknown): string {
	return String(value).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function show(response: Response, status: number, title: string, content: string): void {
	response.status(status).send(`<!doctype html><meta charset="utf-8"><title>${escape(title)}</title>
<body style="font:16px/1.5 system-ui;max-width:28rem;margin:3rem auto;padding:0 1rem">
<p style="color:#666">Inkress simulator. No real account and no real money.</p><h1>${escape(title)}</h1>${content}`);
}

function faultIn({ app }: World, query: Values): string | undefined {
	const uri = String(query.redirect_uri);
	const isRegistered = app.redirectUris.length === 0 || app.redirectUris.includes(uri);
	if (query.client_id !== app.clientId) return 'invalid_client';
	if (!app.approved) return 'unauthorized_client';
	if (!isRegistered || !/^(?:https:\/\/|http:\/\/localhost[:/])/.test(uri))
		return 'invalid_redirect_uri';
	if (
		query.response_type !== 'code' ||
		query.code_challenge_method !== 'S256' ||
		!query.code_challenge
	)
		return 'invalid_request';
	if (
		!String(query.scope)
			.split(' ')
			.every((scope) => app.scopes.includes(scope))
	)
		return 'invalid_scope';
	return undefined;
}

export function siteRouter(world: World, grants: Grants, orders: Orders): Router {
	const router = Router();

	router.all('/oauth/authorize', ({ method, query, body }, response) => {
		const fault = faultIn(world, query);
		if (fault) return show(response, 400, 'This app cannot connect', `<p>${fault}</p>`);
		const scopes = String(query.scope).split(' ');
		if (method !== 'POST') {
			const merchants = [...world.table('merchants').values()].map(
				({ id, name }) => `<option value="${id}">${escape(name)}</option>`,
			);
			return show(
				response,
				200,
				'Connect this app?',
				`<ul>${scopes.map((scope) => `<li>${escape(scope)}</li>`).join('')}</ul>
<form method="post"><select name="merchant_id" aria-label="Merchant">${merchants.join('')}</select>
<button name="decision" value="approve">Approve</button> <button name="decision" value="deny">Deny</button></form>`,
			);
		}
		const redirectUri = String(query.redirect_uri);
		const target = new URL(redirectUri);
		const proof = { challenge: String(query.code_challenge), redirectUri };
		const { decision, merchant_id } = body as Values;
		if (decision === 'approve')
			target.searchParams.set('code', grants.issueCode(Number(merchant_id), scopes, proof));
		else target.searchParams.set('error', 'access_denied');
		target.searchParams.set('state', String(query.state));
		response.redirect(target.href);
	});

	router.all('/pay/:uid', ({ method, params }, response) => {
		const order: Row | undefined = [...world.table('orders').values()].find(
			({ uid }) => uid === params.uid,
		);
		if (!order) return show(response, 404, 'No such order', '');
		// Only Inkress's own cancel route is said to close a link, so a cancelled order can be paid.
		// Its checkout takes a payment for a confirmed one too.
		const isPayable = (): boolean => [1, 4, 5].includes(Number(order.status));
		if (method === 'POST' && isPayable()) orders.pay(order);
		const summary = `<p>${escape(order.reference_id)}: <b>${escape(order.currency_code)} ${Number(order.total).toFixed(2)}</b></p>`;
		if (isPayable())
			show(
				response,
				200,
				'Pay for your order',
				`${summary}<form method="post"><button>Pay</button></form>`,
			);
		else show(response, 200, 'Nothing left to pay', summary);
	});

	return router;
}
