import { refusal, type Reply } from './replies.cts';
import type { World } from './world.cts';

const LIFETIME_MS = 24 * 60 * 60 * 1000;

interface Entry {
	request: string;
	storedAt: number;
	/** Missing while the first request is still running. */
	reply?: Reply;
}

export class Idempotency {
	private readonly entries = new Map<string, Entry>();

	constructor(private readonly world: World) {}

	/** As if a day had passed, with the records' own times left as they are. */
	forget(): void {
		this.entries.clear();
	}

	/** `request` is the method, path and exact body. */
	async once(
		merchantId: number,
		key: string,
		request: string,
		run: () => Promise<Reply>,
	): Promise<Reply> {
		const { world } = this;
		if (key.length < 8 || key.length > 255)
			return refusal(world, 400, { reason: 'invalid_idempotency_key' });
		const conflict = (reason: string): Reply =>
			refusal(world, 409, { reason, description: 'Idempotency conflict', status: 409 });

		const name = `${merchantId}:${key}`;
		const held = this.entries.get(name);
		if (held && world.now() - held.storedAt < LIFETIME_MS) {
			const isOther = held.request !== request;
			if (!held.reply && (!isOther || world.behaviour.otherBodyInFlight === 'in-progress'))
				return conflict(world.behaviour.inProgressReason);
			if (isOther || !held.reply) return conflict('idempotency_key_reuse_with_different_payload');
			return { ...held.reply, headers: { 'Idempotency-Replay': 'true' } };
		}

		const entry: Entry = { request, storedAt: world.now() };
		this.entries.set(name, entry);
		const reply = await run();
		const isKept =
			reply.status < 400 ||
			(world.behaviour.storesRefusals && reply.status < 500 && reply.status !== 429);
		if (isKept) entry.reply = structuredClone(reply);
		else this.entries.delete(name);
		return reply;
	}
}
