import { node, PACK } from '../../dev/n8n/workflows.cts';

export const byId = (value) => ({ __rl: true, mode: 'id', value });
export const ORDER = { total: 500, customerEmail: 'kay@example.test' };
export const numbered = (count) => Array.from({ length: count }, (_, index) => ({ n: index + 1 }));

export function action(name, parameters = {}, settings = {}) {
	const [resource, operation] = name.split('.');
	return node('Inkress', `${PACK}.inkress`, { resource, operation, ...parameters }, settings);
}

/** A payout to the simulator's active bank account. */
export function payoutParameters({ world }, more = {}) {
	const bank = world
		.rows('financial_accounts')
		.find(({ type, active }) => type === 'bank_account' && active);
	return { total: 5000, currency: 'JMD', destinationId: byId(bank.id), ...more };
}
