// The files beside this one are what a released version stored. Add to them; never edit them.
import {
	brokenFacts,
	currentFacts,
	lockedFacts,
	propertyFacts,
} from '../../../dev/release/storedNames.cts';
import {
	appAccountOf as triggerOwner,
	readConnection,
} from '../../../nodes/Inkress/api/connection';
import { ORDERS } from '../../../nodes/Inkress/api/tables';
import { deliveryKeys } from '../../../nodes/Inkress/triggers/dedupe/storedKeys';
import { format1Owner as pollOwner } from '../../../nodes/Inkress/triggers/pollTrigger/storedState';
import { duplicateStore } from '../../support/engine.cts';
import { PublishedTrigger } from '../../support/PublishedTrigger.cts';
import { useStand } from '../../support/Stand.cts';
import saved from './saved-0.1.0.json';

const stand = useStand({ maxAttempts: 1 });

test('no stored name, default or output field has been removed or changed', () => {
	expect(lockedFacts().length).toBeGreaterThan(1000);
	expect(brokenFacts(lockedFacts(), currentFacts())).toEqual([]);
});

test('the lock objects to a removal or a change, and not to an addition', () => {
	const field = (more = {}) => ({
		name: 'currency',
		type: 'options',
		default: 'JMD',
		options: [{ value: 'JMD' }],
		...more,
	});
	const broken = (...properties) =>
		brokenFacts(propertyFacts('node', [field()]), propertyFacts('node', properties));

	expect(
		broken(field({ options: [{ value: 'JMD' }, { value: 'EUR' }] }), field({ name: 'other' })),
	).toEqual([]);
	expect(broken(field({ default: 'USD' }))).toEqual(['node.currency: options = "JMD"']);
	expect(broken(field({ options: [] }))).toEqual(['node.currency offers JMD']);
	expect(broken()).toHaveLength(2);
});

test('a saved workflow sends the same requests, under the same keys for its references', async () => {
	const { error } = await stand.runDraft(saved.workflow);
	expect(error).toBeUndefined();
	expect(stand.traffic.log.filter(({ key }) => key)).toMatchObject(saved.writes);
});

test('stored digests come out the same', () => {
	const { connection, event, digests } = saved;
	const node = { credentials: { inkressOAuth2Api: { id: 'saved' } }, parameters: {} };
	expect({
		duplicateKeys: deliveryKeys(event),
		triggerOwner: triggerOwner(connection),
		pollOwner: pollOwner(node, connection, { table: ORDERS, event: 'paid', query: {} }),
	}).toEqual(digests);
});

/** The owner and URL hold this run's port and IDs, so those two are made afresh. */
async function resume(type, parameters, arrange) {
	const trigger = new PublishedTrigger(stand, type, parameters);
	const connection = readConnection(stand.credential);
	const owner =
		type === 'inkressTrigger'
			? triggerOwner(connection)
			: pollOwner(trigger.load().trigger, connection, { table: ORDERS, event: 'paid', query: {} });
	trigger.saved = {
		'node:Trigger': { state: { ...saved.state[type], owner, urls: [trigger.url] } },
	};
	arrange(trigger);
	await trigger.restart();
	await trigger.restart();
	expect(trigger.saved['node:Trigger']).toEqual({});
	return trigger.ran;
}

test('an event on the duplicate list of release 0.1.0 stays a repeat', async () => {
	const trigger = await new PublishedTrigger(stand, 'inkressTrigger', {}).publish();
	duplicateStore.rows
		.get(`${trigger.row.id}:${trigger.node.id}`)
		.push(...saved.digests.duplicateKeys);
	await trigger.send(saved.event.payload, { 'X-Inkress-Webhook-ID': 'another' });
	expect([trigger.executions, trigger.ran]).toEqual([1, []]);
});

test('a saved Inkress Trigger state goes on where it stopped', async () => {
	const ran = await resume('inkressTrigger', {}, ({ url }) => {
		stand.sim.world.insert('webhook_urls', { id: 7, url, event: 'orders.paid' });
		for (const id of [1, 2, 3, 4]) {
			const request_body = JSON.stringify({ event: 'orders.paid', order: { id } });
			stand.sim.world.insert('webhook_deliveries', {
				id,
				url,
				webhook_url_id: 7,
				state: 'failed',
				attempt: 1,
				request_body,
			});
		}
	});
	expect(ran.map(({ order }) => order.id)).toEqual([2, 4]);
});

test('a saved Inkress Poll Trigger state goes on where it stopped', async () => {
	const ran = await resume('inkressPollTrigger', { event: 'paid' }, () => {
		const createdAt = {
			1: '2026-01-01',
			2: '2026-01-01',
			3: '2026-03-04T08:05:00Z',
			4: '2026-03-04T08:06:00Z',
		};
		for (const id of [1, 2, 3, 4])
			stand.sim.orders.add({ id, status: 3, inserted_at: createdAt[id] });
	});
	expect(ran.map(({ id }) => id)).toEqual([2, 4]);
});
