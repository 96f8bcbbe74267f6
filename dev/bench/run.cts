// npm run bench [-- create list events events-lazy] [--quick]
import { cpus } from 'node:os';

import { exitOnSignals } from '../n8n/Process.cts';
import { Bench, median, type Measurement, type Work } from './Bench.cts';
import {
	createWithHttpRequest,
	createWithPack,
	listWithHttpRequest,
	listWithPack,
	stockOrders,
} from './bulk.cts';
import { receiveWithPack, receiveWithWebhookNode } from './events.cts';

const RUNS = 3;
/** The same as `events`, in an n8n that starts an expression sandbox only when one is needed. */
const LAZY_EVENTS = 'events-lazy';
const isQuick = process.argv.includes('--quick');

/** Takes turns, so that a slow spell of the machine falls on every contender. */
async function compare(
	bench: Bench,
	title: string,
	contenders: Record<string, Work>,
	runs = RUNS,
): Promise<Measurement[]> {
	const results = Object.keys(contenders).map((): Measurement[] => []);
	for (let run = 0; run < runs; run++) {
		for (const [index, work] of Object.values(contenders).entries())
			results[index].push(await bench.measure(work));
	}
	return Object.keys(contenders).map((name, index) => {
		const all = results[index];
		const seconds = median(all.map((one) => one.seconds));
		const addedMb = median(all.map((one) => one.addedMb));
		const peak = Math.max(...all.map((one) => one.peak));
		const each = all.map((one) => one.seconds.toFixed(2)).join(' ');
		console.log(
			`  ${title}, ${name}: ${seconds.toFixed(2)} s (${each}), +${addedMb.toFixed(0)} MB, peak ${peak.toFixed(0)}`,
		);
		return { seconds, addedMb, peak };
	});
}

function verdict(target: string, value: number, isMet: boolean): void {
	console.log(`${isMet ? 'met   ' : 'MISSED'} ${target}: ${value.toFixed(2)}`);
}

const atLeast = (target: string, value: number, bound: number): void =>
	verdict(`${target} (at least ${bound})`, value, value >= bound);
const atMost = (target: string, value: number, bound: number): void =>
	verdict(`${target} (at most ${bound})`, value, value <= bound);

function scaling(title: string, small: Measurement, large: Measurement): void {
	atMost(`${title}, growth in time`, large.seconds / small.seconds, 11);
	atMost(`${title}, growth in added memory`, large.addedMb / small.addedMb, 11);
}

async function compareEvents(bench: Bench): Promise<void> {
	const [pack, peer] = [await receiveWithPack(bench), await receiveWithWebhookNode(bench)];
	for (const warmUp of [pack(100), peer(100)]) await warmUp();
	const [ours, plain] = await compare(
		bench,
		'Events 1000',
		{ pack: pack(1000), Webhook: peer(1000) },
		isQuick ? 1 : RUNS,
	);
	atLeast('Events 1000, executions a second against Webhook', plain.seconds / ours.seconds, 0.8);
	atMost('Events 1000, slowest reply in seconds', ours.peak / 1000, 5);
	console.log(`  Profile of the pack: ${await bench.profile(pack(200))}`);
	console.log(`  Profile of Webhook: ${await bench.profile(peer(200))}`);
	if (isQuick) return;
	const [large] = await compare(bench, 'Events 10000', { pack: pack(10_000) }, 1);
	scaling('Events 1000 to 10000', ours, large);
}

const SUITES: Record<string, (bench: Bench) => Promise<void>> = {
	async create(bench) {
		const [pack, peer, serial] = [
			await createWithPack(bench),
			await createWithHttpRequest(bench),
			await createWithPack(bench, { concurrency: 1 }),
		];
		for (const warmUp of [pack(200), peer(200)]) await warmUp();

		const ours: Measurement[] = [];
		for (const size of isQuick ? [200] : [200, 2000]) {
			const title = `Create ${size}`;
			const [fast, http] = await compare(bench, title, {
				pack: pack(size),
				'HTTP Request': peer(size),
			});
			const [slow] = await compare(
				bench,
				title,
				{ 'concurrency 1': serial(size) },
				size > 200 || isQuick ? 1 : RUNS,
			);
			atLeast(`${title}, speed against HTTP Request`, http.seconds / fast.seconds, 1);
			atMost(`${title}, requests in flight`, fast.peak, 10);
			atLeast(`${title}, speed against concurrency 1`, slow.seconds / fast.seconds, 8);
			ours.push(fast);
		}
		console.log(`  Profile of the pack: ${await bench.profile(pack(500))}`);
		console.log(`  Profile of HTTP Request: ${await bench.profile(peer(500))}`);
		if (isQuick) return;
		scaling('Create 200 to 2000', ours[0], ours[1]);
		scaling(
			'Create 2000 to 20000',
			ours[1],
			(await compare(bench, 'Create 20000', { pack: pack(20_000) }, 1))[0],
		);
	},

	async list(bench) {
		const [pack, peer] = [await listWithPack(bench), await listWithHttpRequest(bench)];
		stockOrders(bench, 5000);
		await pack();
		const [ours, http] = await compare(bench, 'Return All 5000', { pack, 'HTTP Request': peer });
		atLeast('Return All 5000, speed against HTTP Request', http.seconds / ours.seconds, 4);
		if (isQuick) return;
		stockOrders(bench, 50_000);
		scaling(
			'Return All 5000 to 50000',
			ours,
			(await compare(bench, 'Return All 50000', { pack }))[0],
		);
		console.log(`  Profile of the pack: ${await bench.profile(pack)}`);
	},

	events: compareEvents,
	[LAZY_EVENTS]: compareEvents,
};

async function main(): Promise<void> {
	exitOnSignals();
	const named = Object.keys(SUITES).filter((name) => process.argv.includes(name));
	console.log(`${cpus().length} × ${cpus()[0].model}`);
	for (const name of named.length ? named : Object.keys(SUITES)) {
		console.log(`\n${name}`);
		const bench = await Bench.start(
			name === LAZY_EVENTS ? { N8N_EXPRESSION_ENGINE_LAZY_ACQUIRE: 'true' } : {},
		);
		try {
			await SUITES[name](bench);
		} finally {
			await bench.stop();
		}
	}
}

void main();
