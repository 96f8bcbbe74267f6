// npm run contract [-- sandbox]
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';

import { HOSTS } from '../../nodes/Inkress/records/hosts';
import { Simulator } from '../simulator/Simulator.cts';
import { checkAssumptions, REDIRECT_URI, simulatedApp } from './suite.cts';
import type { App } from './Target.cts';

function setting(name: string): string {
	const value = process.env[name];
	if (!value) throw new Error(`Set ${name} from your sandbox app. See docs/assumptions.md.`);
	return value;
}

async function approveInBrowser(consentUrl: string): Promise<string> {
	const server = createServer((_request, response) => response.end('You can close this tab.'));
	server.listen(Number(new URL(REDIRECT_URI).port), '127.0.0.1');
	console.log(`Open this address and approve access as a sandbox merchant:\n\n${consentUrl}\n`);
	const [request] = (await once(server, 'request')) as [IncomingMessage];
	server.close();
	return new URL(String(request.url), REDIRECT_URI).href;
}

function sandboxApp(): App {
	return {
		...HOSTS.sandbox,
		clientId: setting('INKRESS_CLIENT_ID'),
		clientSecret: setting('INKRESS_CLIENT_SECRET'),
		webhookSecret: setting('INKRESS_WEBHOOK_SECRET'),
		redirectUri: REDIRECT_URI,
		approve: approveInBrowser,
	};
}

async function main(environment = 'simulator'): Promise<number> {
	if (!['simulator', 'sandbox'].includes(environment)) {
		throw new Error(
			`The contract suite writes test records, so it refuses "${environment}". Use simulator or sandbox.`,
		);
	}
	const app = environment === 'sandbox' ? sandboxApp() : simulatedApp(await Simulator.start());
	const count = { held: 0, BROKEN: 0, answered: 0 };
	for await (const { verdict, text } of checkAssumptions(app)) {
		count[verdict]++;
		console.log(`${verdict.padEnd(9)}${text}`);
	}
	console.log(
		`\nAgainst the ${environment}: ${count.held} assumptions held, ${count.BROKEN} did not.`,
	);
	return count.BROKEN ? 1 : 0;
}

main(process.argv[2]).then(process.exit, (error: Error) => {
	console.error(error.message);
	process.exit(1);
});
