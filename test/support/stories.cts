import { RealN8n } from './RealN8n.cts';

/**
 * Runs tests that wait for polls side by side, in one n8n. Each story is an async generator that gets
 * a shop of its own. At its first `yield` n8n is killed, and at its second n8n is started again.
 * A function given to the first `yield` holds the kill back until it resolves. STORY=<pattern> tells only some.
 */
export function tellStories(
	stories,
	{ launchOptions = () => ({}), whileDown, signal = 'SIGKILL' } = {},
) {
	const real = new RealN8n();
	const failures = new Map();
	const told = Object.entries(stories).filter(([name]) => name.match(process.env.STORY ?? ''));

	beforeAll(async () => {
		await real.start(await launchOptions());
		const running = [];
		for (const [name, story] of told) running.push([name, story(await real.shop())]);
		const goOn = () =>
			Promise.all(
				running.map(([name, story]) => story.next().catch((error) => failures.set(name, error))),
			);

		for (const step of await goOn()) await step.value?.();
		await real.n8n.main.stop(signal);
		await goOn();
		await whileDown?.(real);
		await real.n8n.start();
		await goOn();
	}, 900_000);
	afterAll(async () => await real.stop());

	test.each(told.map(([name]) => name))('%s', (name) => {
		if (failures.has(name)) throw failures.get(name);
	});
}
