import { ROOT } from '../../dev/n8n/pack.cts';
import { Process } from '../../dev/n8n/Process.cts';
import { waitFor } from '../../dev/n8n/waiting.cts';

test('npm start sells, gets paid and fulfils, and Ctrl-C stops everything', async () => {
	const demo = new Process('npm', ['start'], { cwd: ROOT });
	try {
		await demo.ready('the demo', () => demo.output.includes('Press Ctrl-C'));
		const addresses = [/Editor +(\S+)/, /Simulator +(\S+)/].map(
			(pattern) => pattern.exec(demo.output)[1],
		);
		const answering = async () =>
			(await Promise.allSettled(addresses.map((address) => fetch(address)))).filter(
				({ status }) => status === 'fulfilled',
			).length;

		expect(demo.output).toMatch(/signed orders.paid webhook started .* is now prepared/);
		expect(demo.output).toMatch(/Login +demo@example.test \/ \S+/);
		expect(await answering()).toBe(2);
		demo.signal('SIGINT');
		await waitFor('the servers to stop', async () => (await answering()) === 0);
	} finally {
		demo.signal('SIGINT');
	}
});
