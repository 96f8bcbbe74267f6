// Puts a stored sample's surroundings back: Inkress's address, its records and its clock.
import * as transport from '../../nodes/Inkress/api/transport';
import { letTimePass } from './clock.cts';

/** Stored keys are digests of Inkress's address, so samples use a fixed one. Nothing is sent to it. */
const SAMPLE_API_URL = 'http://localhost:1';

export function useSampleAddress(stand) {
	const { transmit } = transport;
	jest
		.spyOn(transport, 'transmit')
		.mockImplementation((context, _url, ...more) => transmit(context, stand.sim.url, ...more));
	stand.connect({ id: 'sample', apiUrl: SAMPLE_API_URL });
}

export function restoreInkress({ sim }, { now, orders, ...tables }) {
	letTimePass(now - Date.now());
	sim.world.lastId = 5000;
	for (const order of orders) sim.orders.add(order);
	for (const [table, rows] of Object.entries(tables))
		for (const row of rows) sim.world.insert(table, row);
}
