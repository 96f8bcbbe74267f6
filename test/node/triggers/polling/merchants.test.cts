// One credential that is connected to one business and then to another.
import { DAY, HOUR, letTimePass, MINUTE, skipPauses } from '../../../support/clock.cts';
import { forgetAllKeys, ids, LATEST, pollThrice, salesOn } from '../../../support/sales.cts';
import { useStand } from '../../../support/Stand.cts';

const stand = useStand({ maxAttempts: 1 });
beforeEach(() => skipPauses());
const { publish, pay } = salesOn(stand);

async function connectTo(trigger, merchantId) {
	stand.connect({ id: trigger.credentialId, merchantId });
	letTimePass(MINUTE);
	await trigger.poll();
	letTimePass(MINUTE);
}

describe.each(LATEST)('%s', (type, version) => {
	test("runs the new business's payments, and neither its history nor those of the first", async () => {
		await pay(stand.sim.orders.add({}, 184));
		const trigger = await publish(type, {}, { version });
		await forgetAllKeys(trigger);
		await connectTo(trigger, 184);
		const own = await pay(stand.sim.orders.add({}, 184));
		await pay();
		expect(await pollThrice(trigger)).toEqual([own]);
	});

	test('loses no payment to a wrong business, from before or meanwhile', async () => {
		const trigger = await publish(type, {}, { version });
		stand.sim.grants.disconnect();
		const before = await pay();
		letTimePass(DAY);
		await connectTo(trigger, 184);
		const meanwhile = await pay();
		await trigger.restart();
		await connectTo(trigger, 183);
		await pay(stand.sim.orders.add({}, 184));
		expect(await pollThrice(trigger)).toEqual([before, meanwhile]);
	});

	test.each([1, 2, 3, 4])(
		'is not misled by a wrong business that comes after request %d of a poll',
		async (count) => {
			const trigger = await publish(type, {}, { version });
			const { post } = stand.sim.deliveries;
			stand.sim.deliveries.post = () => Promise.reject(new Error('Lost'));
			const own = await pay();
			letTimePass(HOUR);
			await pay(stand.sim.orders.add({}, 184));
			letTimePass(HOUR);
			stand.sim.deliveries.post = post;
			let requests = 0;
			stand.sim.traffic.rules.push(() => {
				if (++requests === count) stand.connect({ id: trigger.credentialId, merchantId: 184 });
			});
			await trigger.poll();
			requests = Infinity;
			await connectTo(trigger, 183);
			await pay(stand.sim.orders.add({}, 184));
			expect(await pollThrice(trigger)).toEqual([own]);
		},
	);

	test('takes no long outage before a wrong business for a pause', async () => {
		const trigger = await publish(type, {}, { version, isDown: true });
		letTimePass(DAY);
		const during = await pay();
		letTimePass(10 * DAY);
		await connectTo(trigger, 184);
		await connectTo(trigger, 183);
		expect(await pollThrice(trigger)).toEqual([during]);
	});

	test('remembers through a long outage that it is back on the right business', async () => {
		const trigger = await publish(type, {}, { version, isDown: true });
		await connectTo(trigger, 184);
		await connectTo(trigger, 183);
		letTimePass(5 * DAY);
		const during = await pay();
		letTimePass(5 * DAY);
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([during]);
	});

	test('takes weeks with another business for a long pause', async () => {
		const trigger = await publish(type, {}, { version, isDown: true });
		await connectTo(trigger, 184);
		letTimePass(10 * DAY);
		await pay();
		letTimePass(10 * DAY);
		await connectTo(trigger, 183);
		expect(await pollThrice(trigger)).toEqual([]);
	});

	test('does not run a queued event once the business has changed, but does when it is back', async () => {
		const trigger = await publish(type, {}, { version, isDown: true });
		const id = await pay();
		await trigger.poll(() => {
			letTimePass(6000);
			return stand.connect({ id: trigger.credentialId, merchantId: 184 });
		});
		expect(trigger.ran).toEqual([]);
		await connectTo(trigger, 183);
		expect(await pollThrice(trigger)).toEqual([id]);
	});
});

test('a subscription without a merchant works, and gets one at the next start with its waiting events', async () => {
	const trigger = await publish('inkressTrigger', { events: ['orders.created'] });
	stand.rows('webhook_urls')[0].url = trigger.url;
	const delivered = await pay();
	trigger.isDown = true;
	const waiting = await pay();
	await trigger.restart();
	expect(ids(trigger.ran)).toEqual([delivered, waiting]);
	expect(stand.rows('webhook_urls')).toMatchObject([{ url: `${trigger.url}?merchant=183` }]);
});
