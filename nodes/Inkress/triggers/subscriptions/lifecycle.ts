// What n8n calls on publishing, unpublishing, starting up and listening in the editor.
import type { IHookFunctions } from 'n8n-workflow';

import { hasScope } from '../../api/connection';
import { IMPATIENT, InkressClient } from '../../api/InkressClient';
import { reporting, withAdvice } from '../../host/nodeErrors';
import { isRestart } from '../../host/pollTurn';
import { loadState, saveState } from '../../host/triggerState';
import { isLoopback } from '../../records/hosts';
import { InkressError, isKind, orError } from '../../records/InkressError';
import type { JsonObject } from '../../records/json';
import { readSettings } from '../properties';
import { sendSampleSoon } from './sample';
import {
	freshState,
	inTurn,
	ownerOf,
	STATE_VERSION,
	withdrawnUrls,
	type TriggerState,
} from '../state';
import { syncSubscriptions, removeAll, diffSubscriptions, type SubscriptionDiff } from './sync';

const MAX_REMEMBERED_URLS = 3;

function isOutOfReach(client: InkressClient, url: string): boolean {
	return isLoopback(url) && !isLoopback(client.connection.apiUrl);
}

function checkSetup(client: InkressClient, url: string): void {
	if (isOutOfReach(client, url)) {
		throw new InkressError(
			'setup',
			`Inkress cannot reach this n8n at ${new URL(url).origin}`,
			"Set n8n's WEBHOOK_URL to a public address, or use the Inkress Poll Trigger, which needs none.",
		);
	}
	if (client.connection.webhookSecret === '') {
		throw new InkressError(
			'setup',
			"The Inkress credential has no 'Webhook Secret', so events cannot be verified",
			"Enter your Inkress app's secret, which starts with whsec_, and try again.",
		);
	}
}

/** Subscribes one node's URL. */
class Publication {
	private readonly url: string;

	private readonly isEditor: boolean;

	private readonly state: TriggerState | undefined;

	private readonly urls: string[];

	constructor(
		private readonly context: IHookFunctions,
		private readonly client: InkressClient,
	) {
		this.url = String(context.getNodeWebhookUrl('default'));
		this.isEditor = context.getMode() === 'manual';
		this.state = this.isEditor ? undefined : loadState<TriggerState>(context, STATE_VERSION);
		const former = this.state?.urls.filter((url) => url !== this.url) ?? [];
		this.urls = [...former, this.url].slice(-MAX_REMEMBERED_URLS);
	}

	/** Whether the subscriptions are in force. Without `mayChange` it only looks. */
	async ensure(mayChange: boolean): Promise<boolean> {
		const outcome = await orError(this.reconcile(mayChange));
		if (!(outcome instanceof InkressError)) return outcome;

		const { context, client, state } = this;
		if (state?.published && isRestart(context.getActivationMode())) {
			// A throw would make n8n drop the webhook. The polls mend the subscriptions instead.
			context.logger.warn(`${context.getNode().name}: ${withAdvice(outcome)}`);
			if (!isOutOfReach(client, this.url)) saveState(this.context, { ...state, urls: this.urls });
			return true;
		}
		if (state) saveState(this.context, { ...state, published: false });
		if (mayChange && outcome.kind !== 'setup') await orError(removeAll(client, this.urls));
		throw outcome;
	}

	private async reconcile(mayChange: boolean): Promise<boolean> {
		checkSetup(this.client, this.url);
		const { events } = readSettings(this.context);
		const found = await diffSubscriptions(this.client, this.urls, events);
		if (!mayChange && found.missing.length + found.strays.length > 0) return false;

		const rows = await syncSubscriptions(this.client, this.url, found);
		if (!this.isEditor) this.remember(rows, found);
		else if (this.context.getNodeParameter('sendSample', false))
			sendSampleSoon(this.context, this.client, rows);
		return true;
	}

	/** An edit or a restart goes on from where the log was read. Publishing anew has no past. */
	private remember(rows: JsonObject[], { kept, serverTime }: SubscriptionDiff): void {
		const { state, urls } = this;
		const owner = ownerOf(this.client.connection);
		const isNew = this.context.getActivationMode() === 'activate';
		const next =
			!isNew && state?.owner === owner
				? { ...state, urls, published: true }
				: freshState(owner, urls, rows, isNew && kept.length ? serverTime || 0 : 0);
		const rechecks = readSettings(this.context).rerunInterrupted
			? (next.rechecks ?? { since: serverTime || Date.now(), ranges: [] })
			: undefined;
		saveState(this.context, { ...next, rechecks });
		withdrawnUrls.delete(this.url);
	}
}

export async function ensureSubscribed(
	context: IHookFunctions,
	{ mayChange }: { mayChange: boolean },
): Promise<boolean> {
	const work = async (): Promise<boolean> =>
		await new Publication(context, await InkressClient.open(context, IMPATIENT)).ensure(mayChange);
	return await reporting(context, async () => await inTurn(context, work));
}

export async function withdraw(context: IHookFunctions): Promise<boolean> {
	const work = async (): Promise<boolean> => {
		const url = String(context.getNodeWebhookUrl('default'));
		const state = loadState<TriggerState>(context, STATE_VERSION);
		// The editor's test URL is another one, and must leave the published state alone.
		const own = state?.urls.at(-1) === url ? state : undefined;
		if (own) saveState(context, { ...own, published: false });
		withdrawnUrls.add(url);

		const client = await InkressClient.open(context, IMPATIENT);
		if (isOutOfReach(client, url) || !hasScope(client.connection, 'webhooks:manage')) return true;
		const outcome = await orError(removeAll(client, own?.urls ?? [url]));
		// Inkress deletes an app's subscriptions itself when its access ends.
		if (outcome && !isKind(outcome, 'disconnected')) throw outcome;
		return true;
	};
	return await reporting(context, async () => await inTurn(context, work));
}
