import type { INodePropertyOptions } from 'n8n-workflow';

import { FAMILIES } from '../records/events';
import { labelOf } from '../records/labels';

/** Orders first, and within a family "any event" and then the most used one. */
export function eventOptions({ withFamilies }: { withFamilies: boolean }): INodePropertyOptions[] {
	return Object.entries(FAMILIES).flatMap(([family, { label, isSubscribable, events }]) => [
		...(withFamilies && isSubscribable
			? [
					{
						name: `${label}: Any Event`,
						value: family,
						action: `On any ${label.toLowerCase()} event`,
					},
				]
			: []),
		...events.map((event) => ({
			name: `${label}: ${labelOf(event)}`,
			value: `${family}.${event}`,
		})),
	]);
}
