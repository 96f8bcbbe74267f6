/** A lock for each name. Work in one lane runs in the order it was added. Lanes do not wait for each other. */
export class Lanes {
	private readonly tails = new Map<string, Promise<unknown>>();

	async run<T>(lane: string, work: () => Promise<T>): Promise<T> {
		const result = (this.tails.get(lane) ?? Promise.resolve()).then(work, work);
		this.tails.set(lane, result);
		try {
			return await result;
		} finally {
			if (this.tails.get(lane) === result) this.tails.delete(lane);
		}
	}
}
