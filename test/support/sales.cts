// Short ways to publish a trigger and to pay orders, for tests on the stand.
import { setTimeout as sleep } from 'node:timers/promises';

import { processMemory } from '../../nodes/Inkress/host/processMemory';
import { MAX_KEYS } from '../../nodes/Inkress/triggers/dedupe/SeenKeys';
import { letTimePass } from './clock.cts';
import { duplicateStore } from './engine.cts';
import { numbered } from './parameters.cts';
import { PublishedTrigger } from './PublishedTrigger.cts';

export const [PAID, PREPARED, SHIPPED, COMPLETED, REFUNDED, VERIFYING] = [3, 6, 7, 9, 11, 12];
export const ids = (items) => items.map((item) => item.order?.id ?? item.id);

export async function pollThrice(trigger) {
	for (let poll = 0; poll < 3; poll++) await trigger.poll();
	return ids(trigger.ran);
}

export function salesOn(stand, Trigger = PublishedTrigger) {
	const make = (type, parameters = {}, more = {}) =>
		Object.assign(new Trigger(stand, type, parameters).listenToSimulator(), more);
	return {
		make,
		async publish(type, parameters, more, activation = 'activate') {
			letTimePass(2000);
			const trigger = await make(type, parameters, more).publish(activation);
			letTimePass(2000);
			return trigger;
		},
		async pay(order = stand.sim.orders.add()) {
			stand.sim.orders.pay(order);
			await stand.sim.deliveries.settled();
			return order.id;
		},
		/** Inkress sends nothing and logs nothing. */
		paySilently: (order = stand.sim.orders.add()) =>
			Object.assign(order, { status: PAID, status_on: stand.sim.orders.statusOn() }).id,
		async setStatus(order, ...statuses) {
			for (const status of statuses) stand.sim.orders.setStatus(order, status);
			await stand.sim.deliveries.settled();
		},
	};
}

/** As if other events had filled the trigger's duplicate list, and n8n had been restarted since. */
export async function forgetAllKeys({ row, node }) {
	// Until it has seen its new keys stay, the node would write them back.
	await sleep(1700);
	processMemory.delete(`seen:${row.id}:${node.id}`);
	duplicateStore.rows.set(
		`${row.id}:${node.id}`,
		numbered(MAX_KEYS).map(({ n }) => `other-${n}`),
	);
}

/** Both triggers in their latest versions, as [type, version]. */
export const LATEST = [
	['inkressTrigger', 1.2],
	['inkressPollTrigger', 1.1],
];

/** n8n loses the trigger's static data and its durable cursor, and restarts. */
export async function loseEverything(trigger) {
	trigger.saved = {};
	trigger.cursorRow = undefined;
	await trigger.restart();
}
