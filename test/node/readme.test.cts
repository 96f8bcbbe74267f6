import { readFileSync } from 'node:fs';

import { useStand } from '../support/Stand.cts';

const stand = useStand();

test("the README's example gives the output that it shows, and the same order when run again", async () => {
	const [, example] = readFileSync('README.md', 'utf8').split('## An example');
	const typed = (field) => new RegExp(`\\| ${field} +\\| \`(.+)\``).exec(example)[1];
	const shown = JSON.parse(/```json([^]*?)```/.exec(example)[1]);
	const create = () =>
		stand.one('order.create', {
			total: typed('Total'),
			currency: typed('Currency'),
			customerEmail: typed('Customer Email'),
			additionalFields: { referenceId: typed('Reference ID') },
		});

	const order = await create();
	expect(Object.keys(order)).toEqual(Object.keys(shown));
	expect(order).toEqual({
		...shown,
		payment_url: expect.stringContaining('/pay/'),
		created_at: expect.any(String),
	});
	expect(await create()).toEqual(order);
});
