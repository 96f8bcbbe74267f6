import type { INodePropertyOptions } from 'n8n-workflow';

import { FAMILIES } from '../records/events';
import { labelOf } from '../records/labels';
import { alphabetical } from './fields';

interface Offer {
	withFamilies: boolean;
}

/** Orders first, and within a family the most used event first. */
export function eventsByUse({ withFamilies }: Offer): INodePropertyOptions[] {
	return Object.entries(FAMILIES).flatMap(([family, { label, isSubscribable, events }]) => {
		const [mostUsed, ...others] = events.map((event) => ({
			name: `${label}: ${labelOf(event)}`,
			value: `${family}.${event}`,
		}));
		const any = {
			name: `${label}: Any Event`,
			value: family,
			action: `On any ${label.toLowerCase()} event`,
		};
		return [mostUsed, ...(withFamilies && isSubscribable ? [any] : []), ...others];
	});
}

export function eventOptions(offer: Offer): INodePropertyOptions[] {
	return alphabetical(eventsByUse(offer));
}
