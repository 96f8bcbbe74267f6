import { randomUUID } from 'node:crypto';

import type { JsonObject } from '../../nodes/Inkress/records/json';
import type { Answer, Target } from './Target.cts';

/** The pack depends on it. `holds` returns whether it does. */
interface Dependency {
	claim: string;
	holds(target: Target): Promise<boolean>;
}

/** The pack works with either answer. `answer` says which it is. */
interface Question {
	question: string;
	answer(target: Target): Promise<string>;
}

export type Assumption = Dependency | Question;

export const unique = (): string => `contract-${randomUUID().slice(0, 13)}`;
export const verdictOf = ({ ok, status }: Answer): string =>
	`${ok ? 'accepted' : 'refused'} (HTTP ${status})`;
export const idsIn = ({ entries }: Answer): number[] => entries.map(({ id }) => Number(id));

export function newOrder(more: JsonObject = {}): JsonObject {
	return {
		kind: 'online',
		currency_code: 'JMD',
		total: 200.5,
		reference_id: unique(),
		customer: { email: 'contract@example.com' },
		...more,
	};
}

export async function someOrder(target: Target): Promise<JsonObject> {
	return (await target.shared('/orders', newOrder({ meta_data: { kept: true } }))).result;
}

export async function readOrder(target: Target): Promise<JsonObject> {
	return (await target.get(`/orders/${String((await someOrder(target)).id)}`)).result;
}
