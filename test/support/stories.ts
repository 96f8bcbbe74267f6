import { RealN8n } from './RealN8n';

/**
 * Runs tests that wait for polls side by side, in one n8n. Each story is an async generator that gets
 * a shop of its own. At its first `yield` n8n is killed, and at its second n8n is started again.
 */
export function tellStories(
	stories,
	{ launchOptions = () => ({}), whileDown, signal = 'SIGKILL' } = {},
) {
	const real = new RealN8n();
	const failures = new Map();

	beforeAll(async () => {
		await real.start(await launchOptions());
		const running = [];
		for (const [name, story] of Object.entries(stories))
			running.push([name, story(await real.shop())]);
		const goOn = () =>
			Promise.all(
				running.map(([name, story]) => story.next().catch((error) => failures.set(name, error))),
			);

		await goOn();
		await real.n8n.main.stop(signal);
		await goOn();
		await whileDown?.(real);
		await real.n8n.start();
		await goOn();
	}, 600_000);
	afterAll(async () => await real.stop());

	test.each(Object.keys(stories))('%s', (name) => {
		if (failures.has(name)) throw failures.get(name);
	});
}
