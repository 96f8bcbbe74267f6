import { approveConsent } from '../simulator/byHand.cts';
import type { Simulator } from '../simulator/Simulator.cts';
import { CARTS } from './carts.cts';
import { OAUTH } from './oauth.cts';
import { READS } from './reads.cts';
import { Target, type App } from './Target.cts';
import { WEBHOOKS } from './webhooks.cts';
import { WRITES } from './writes.cts';

export const ASSUMPTIONS = [...WRITES, ...CARTS, ...READS, ...WEBHOOKS, ...OAUTH];
export const REDIRECT_URI = 'http://localhost:5699/callback';

export interface Finding {
	verdict: 'held' | 'BROKEN' | 'answered';
	text: string;
}

export async function* checkAssumptions(app: App): AsyncGenerator<Finding> {
	const target = new Target(app);
	await target.connect();
	for (const assumption of ASSUMPTIONS) {
		const text = 'claim' in assumption ? assumption.claim : assumption.question;
		try {
			if ('claim' in assumption)
				yield { verdict: (await assumption.holds(target)) ? 'held' : 'BROKEN', text };
			else yield { verdict: 'answered', text: `${text} ${await assumption.answer(target)}` };
		} catch (error) {
			yield {
				verdict: 'BROKEN',
				text: `${text} (could not be checked: ${(error as Error).message})`,
			};
		}
	}
}

export function simulatedApp({ url, world }: Simulator): App {
	const { clientId, clientSecret, webhookSecret } = world.app;
	return {
		clientId,
		clientSecret,
		webhookSecret,
		apiUrl: url,
		siteUrl: url,
		redirectUri: REDIRECT_URI,
		approve: approveConsent,
	};
}
