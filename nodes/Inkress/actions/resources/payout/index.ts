import { PAYOUTS } from '../../../api/tables';
import { code, exact } from '../../../parameters/fields';
import { createdBetween, statusFilter } from '../../../parameters/filters';
import { locator } from '../../../parameters/locator';
import { PAYOUT_STATUSES } from '../../../records/codes';
import { formatMoney } from '../../../records/money';
import { simplify } from '../../../records/present';
import { PAYOUT } from '../../../records/shapes';
import type { Resource } from '../../runner/Operation';
import { getMany } from '../../table/getMany';
import { get, type TableResource } from '../../table/operations';
import { createPayout } from './create';

const resource: TableResource = { value: 'payout', table: PAYOUTS, shape: PAYOUT };

export const payout: Resource = {
	value: resource.value,
	label: 'Payout',
	operations: [
		createPayout(resource),
		get(resource, 'Retrieve one payout and see whether Inkress has approved it'),
		getMany(
			resource,
			'List payouts, filtered by status, date, reference or bank account',
			[
				statusFilter(PAYOUT_STATUSES),
				...createdBetween,
				exact(code('referenceId', { description: 'Only the payout with exactly this reference' })),
				locator('destinationId', 'bankAccount', { displayName: 'Bank Account' }),
			],
			['total'],
		),
	],
	pickers: {
		payout: {
			table: PAYOUTS,
			searchesLabels: true,
			label(record) {
				const { reference_id, currency, total, status, created_at } = simplify(PAYOUT, record);
				const day = String(created_at ?? '').slice(0, 10);
				return [formatMoney(currency, total), status, day, reference_id];
			},
		},
	},
};
