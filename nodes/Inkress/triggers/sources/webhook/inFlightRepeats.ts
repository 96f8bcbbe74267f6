// Drops a webhook whose twin this process has just accepted. Queue workers can race on the duplicate
// list, but repeats that arrive together pass through one webhook process first.
import type { IWebhookFunctions } from 'n8n-workflow';

type Response = ReturnType<IWebhookFunctions['getResponseObject']>;

const WINDOW_MS = 10_000;

const recent = new Map<string, { arrivedAt: number; accepted: Promise<boolean> }>();

function forgetOld(): void {
	for (const [key, { arrivedAt }] of recent) {
		if (Math.abs(Date.now() - arrivedAt) < WINDOW_MS) return;
		recent.delete(key);
	}
}

/** Resolves when the reply has ended. n8n answers with a 2xx only after it has stored the run. */
async function isAccepted(response: Response): Promise<boolean> {
	return await new Promise((resolve) => {
		response.once('close', () => resolve(response.writableFinished && response.statusCode < 300));
	});
}

/** True only after n8n has accepted the same body. */
export async function isRepeatInFlight(key: string, response: Response): Promise<boolean> {
	forgetOld();
	for (let earlier = recent.get(key); earlier; earlier = recent.get(key)) {
		if (await earlier.accepted) return true;
		if (recent.get(key) === earlier) recent.delete(key);
	}
	if (response.closed) return false;
	recent.set(key, { arrivedAt: Date.now(), accepted: isAccepted(response) });
	return false;
}
