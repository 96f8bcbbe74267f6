import { InkressError } from '../InkressError';

const MAX_QUOTED_LENGTH = 60;

export function isBlank(value: unknown): boolean {
	if (Array.isArray(value)) return value.length === 0;
	return (
		value === undefined ||
		value === null ||
		(typeof value === 'string' && !/[^\s\p{Cf}]/u.test(value))
	);
}

function quote(value: unknown): string {
	if (typeof value === 'object' || typeof value === 'function') {
		return Array.isArray(value) ? 'a list' : 'an object';
	}
	const text = String(value);
	return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text}"`;
}

/** Reads as: 'Total' is "abc", which is not an amount. */
export function refusal(
	label: string,
	value: unknown,
	reason: string,
	advice: string,
): InkressError {
	const found = isBlank(value) ? 'is empty' : `is ${quote(value)}, which ${reason}`;
	return new InkressError('invalid_value', `'${label}' ${found}`, advice);
}

export function refuse(label: string, value: unknown, reason: string, advice: string): never {
	throw refusal(label, value, reason, advice);
}

/** Takes the refusal of a value that is probably wrong. Version 1 of the node only shows a hint. */
export type Doubt = (error: InkressError) => void;

export const REFUSE_DOUBTS: Doubt = (error) => {
	throw error;
};
