// Reconnecting: to no business, to the wrong one, and with other permissions.
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { ids, LATEST, pollThrice, salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { publish, pay } = salesOn(stand);
const daysAgo = (days) => ({ startDate: new Date(Date.now() - days * DAY).toISOString() });

const reconnect = (trigger, more) => stand.connect({ id: trigger.credentialId, ...more });
async function pollAfter(trigger, ms) {
	letTimePass(ms);
	await trigger.poll().catch(() => {});
}

describe('a credential that holds no token, while the workflow stays published', () => {
	test.each([
		['inkressTrigger', 1.1, 1],
		['inkressTrigger', 1.2, 10],
		['inkressPollTrigger', 1, 10],
		['inkressPollTrigger', 1.1, 10],
	])(
		'%s %d runs the payments of %i days after off, reconnect and on',
		async (type, version, days) => {
			const trigger = await publish(type, {}, { version });
			stand.sim.grants.disconnect();
			delete stand.credential.oauthTokenData;
			const paid = [];
			for (let day = 0; day < days; day++) {
				await pollAfter(trigger, HOUR);
				paid.push(await pay());
				await pollAfter(trigger, DAY);
			}
			await trigger.unpublish().catch(() => {});
			reconnect(trigger);
			await trigger.publish('activate');
			expect(await pollThrice(trigger)).toEqual(paid);
		},
	);
});

test.each([
	['inkressTrigger', 1.1, {}],
	['inkressTrigger', 1.2, { resumeWithinDays: 0 }],
	['inkressPollTrigger', 1.1, { resumeWithinDays: 0 }],
])(
	'%s %d %j: an hour on the wrong business, then off, reconnect and on, loses no payment',
	async (type, version, options) => {
		const trigger = await publish(type, { options }, { version });
		reconnect(trigger, { merchantId: 184 });
		await pollAfter(trigger, MINUTE);
		await pollAfter(trigger, 30 * MINUTE);
		const id = await pay();
		await pollAfter(trigger, 30 * MINUTE);
		await trigger.unpublish();
		reconnect(trigger, { merchantId: 183 });
		await trigger.publish('activate');
		expect(await pollThrice(trigger)).toEqual([id]);
	},
);

test("one poll without 'Orders: Read' after an outage loses no payment", async () => {
	const trigger = await publish('inkressTrigger', {}, { version: 1.2 });
	stand.sim.grants.disconnect();
	letTimePass(HOUR);
	const id = await pay();
	await pollAfter(trigger, DAY);
	reconnect(trigger, { scopes: ['webhooks:manage'] });
	await pollAfter(trigger, MINUTE);
	reconnect(trigger);
	letTimePass(MINUTE);
	expect(await pollThrice(trigger)).toEqual([id]);
});

test.each([
	['inkressTrigger', 1.2, 'options'],
	['inkressPollTrigger', 1.1, 'filters'],
])(
	"%s %d: a Start Date that was read does not run the wrong business's history",
	async (type, version, collection) => {
		const parameters = { [collection]: daysAgo(1) };
		const trigger = await publish(type, parameters, { version });
		await pollThrice(trigger);
		for (let day = 0; day < 3; day++) {
			await pay(stand.sim.orders.add({}, 184));
			await pollAfter(trigger, DAY);
		}
		reconnect(trigger, { merchantId: 184 });
		await pollAfter(trigger, MINUTE);
		expect(ids(trigger.ran)).toEqual([]);
	},
);

test("an earlier release's subscription at the former business does not run the workflow for good", async () => {
	const trigger = await publish('inkressTrigger');
	stand.rows('webhook_urls')[0].url = trigger.url;
	reconnect(trigger, { merchantId: 184 });
	letTimePass(MINUTE);
	await trigger.restart();
	await pollAfter(trigger, DAY);
	await pay();
	expect(await pollThrice(trigger)).toEqual([]);
});

test.each(LATEST)(
	"%s with hourly polls runs the new business's payment from just after reconnecting",
	async (type, version) => {
		const trigger = await publish(
			type,
			{ pollTimes: { item: [{ mode: 'everyHour' }] } },
			{ version },
		);
		reconnect(trigger, { merchantId: 184 });
		letTimePass(30 * MINUTE);
		const id = await pay(stand.sim.orders.add({}, 184));
		letTimePass(30 * MINUTE);
		expect(await pollThrice(trigger)).toEqual([id]);
	},
);

test('a Poll Trigger that is never unpublished runs the payments of 8 days without a token', async () => {
	const trigger = await publish('inkressPollTrigger', {}, { version: 1.1 });
	delete stand.credential.oauthTokenData;
	const paid = [];
	for (let day = 0; day < 8; day++) {
		await pollAfter(trigger, HOUR);
		paid.push(await pay());
		letTimePass(DAY);
	}
	reconnect(trigger);
	expect(await pollThrice(trigger)).toEqual(paid);
});
