// Workers can race on the duplicate list. Repeats that arrive together pass through one webhook
// process first, so they are stopped here, where no race is possible.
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

/** True only after n8n has answered the same body with a 2xx, by which time it has stored the run. */
export async function isRepeatInFlight(key: string, response: Response): Promise<boolean> {
	forgetOld();
	for (let twin = recent.get(key); twin; twin = recent.get(key)) {
		if (await twin.accepted) return true;
		if (recent.get(key) === twin) recent.delete(key);
	}
	if (response.closed) return false;
	const accepted = new Promise<boolean>((resolve) => {
		response.once('close', () => resolve(response.writableFinished && response.statusCode < 300));
	});
	recent.set(key, { arrivedAt: Date.now(), accepted });
	return false;
}
