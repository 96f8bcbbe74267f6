// Payments whose webhook this process has accepted. They keep polls quiet when the log is refused.
import { nodeKey, remembered, type NodeContext } from '../../../host/processMemory';

/** A process that only receives webhooks never takes any. */
const MAX_ARRIVALS = 5000;

function arrivalsOf(context: NodeContext): number[] {
	return remembered(`arrivals:${nodeKey(context)}`, () => []);
}

export function noteArrival(context: NodeContext, orderId: number): void {
	const arrivals = arrivalsOf(context);
	if (arrivals.length < MAX_ARRIVALS) arrivals.push(orderId);
}

export function takeArrivals(context: NodeContext): number[] {
	return arrivalsOf(context).splice(0);
}
