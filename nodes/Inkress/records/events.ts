import type { Shape } from './columns';
import { BILLING_EVENT, DISCONNECTION, ORDER, PAYOUT } from './shapes';

export const ORDER_PAID = 'orders.paid';
export const APP_DISCONNECTED = 'app.disconnected';

interface Family {
	/** Starts the label of each of its events. */
	label: string;
	/** Inkress is known to accept the whole family as one subscription. */
	isSubscribable?: true;
	/** Its records may have a text ID, or only a `uid`. */
	hasTextIds?: true;
	/** The record's key in Inkress's body, and in our output. */
	bodyKey: string;
	outputKey: string;
	shape: Shape;
	/** The first serves as the family's sample. */
	events: string[];
}

const words = (list: string): string[] => list.split(/\s+/);

/** Inkress sends subscription events under two names, `subscription` and `subscriptions`. */
export const FAMILIES: Record<string, Family> = {
	orders: {
		label: 'Order',
		isSubscribable: true,
		bodyKey: 'order',
		outputKey: 'order',
		shape: ORDER,
		events: words(`paid created failed refunded cancelled pending confirmed prepared shipped
			delivered completed returned verifying`),
	},
	financial_requests: {
		label: 'Payout',
		isSubscribable: true,
		bodyKey: 'financial_request',
		outputKey: 'payout',
		shape: PAYOUT,
		events: ['requested'],
	},
	subscription: {
		label: 'Subscription',
		isSubscribable: true,
		bodyKey: 'subscription',
		outputKey: 'subscription',
		shape: BILLING_EVENT,
		hasTextIds: true,
		events: words(`created trial_started activated trial_ending trial_ended renewed
			payment_succeeded payment_attempt_failed payment_failed grace_started grace_ended
			adhoc_charge plan_changed paused resumed cancelled`),
	},
	subscriptions: {
		label: 'Subscription (Classic)',
		isSubscribable: true,
		bodyKey: 'subscription',
		outputKey: 'subscription',
		shape: BILLING_EVENT,
		hasTextIds: true,
		events: words(`created activated trial_ending trial_ended payment_success payment_failed
			cancelled adhoc_charge`),
	},
	card_charge: {
		label: 'Card Charge',
		bodyKey: 'card_charge',
		outputKey: 'card_charge',
		shape: BILLING_EVENT,
		hasTextIds: true,
		events: ['paid', 'failed'],
	},
	refund: {
		label: 'Refund',
		bodyKey: 'refund',
		outputKey: 'refund',
		shape: BILLING_EVENT,
		hasTextIds: true,
		events: ['completed'],
	},
	app: {
		label: 'App',
		bodyKey: 'disconnection',
		outputKey: 'disconnection',
		shape: DISCONNECTION,
		events: ['disconnected'],
	},
};

export function familyName(event: string): string {
	return event.split('.')[0];
}

export function familyOf(event: string): Family | undefined {
	return Object.hasOwn(FAMILIES, familyName(event)) ? FAMILIES[familyName(event)] : undefined;
}

export function isChosen(event: string, chosen: string[]): boolean {
	return chosen.includes(event) || chosen.includes(familyName(event));
}

/** The fewest subscriptions that bring the chosen events, so that none is delivered twice. */
export function subscriptionsFor(chosen: string[]): string[] {
	const own = [...new Set(chosen)].filter(
		(event) => event === familyName(event) || !chosen.includes(familyName(event)),
	);
	// Inkress announces a disconnection to every URL of the app, whatever it subscribed to.
	return own.length > 1 ? own.filter((event) => event !== APP_DISCONNECTED) : own;
}
