// The pages that people see: the home page, consent and payment.
import { Router } from 'express';

import type { Grants } from './Grants.cts';
import { homePage } from './homePage.cts';
import { escape, show } from './html.cts';
import type { Orders } from './Orders.cts';
import { isPayable, payPage } from './payPage.cts';
import type { Values, World } from './world.cts';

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

export function siteRouter(
	world: World,
	grants: Grants,
	orders: Orders,
	origin: () => string,
): Router {
	const router = Router();

	router.get('/', (_request, response) =>
		show(response, 200, 'A stand-in for Inkress', homePage(world, orders, origin())),
	);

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
		const order = [...world.table('orders').values()].find(({ uid }) => uid === params.uid);
		if (!order) return show(response, 404, 'No such order', '');
		if (method === 'POST' && isPayable(order)) orders.pay(order);
		const { title, content } = payPage(world, orders, order);
		show(response, 200, title, content);
	});

	return router;
}
