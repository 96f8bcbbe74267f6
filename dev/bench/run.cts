// npm run bench [-- create limited list import file waiting catch-up events events-lazy] [--quick]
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
import {
	catchUpWithPack,
	receiveByHand,
	receiveWithPack,
	receiveWithWebhookNode,
} from './events.cts';
import {
	importWithHttpRequest,
	importWithPack,
	stockProducts,
	uploadToExtractFromFile,
	uploadToImport,
} from './priceList.cts';
import { waitForPayments } from './waiting.cts';

/** The same as `events`, in an n8n that starts an expression sandbox only when one is needed. */
const LAZY_EVENTS = 'events-lazy';
const isQuick = process.argv.includes('--quick');
const RUNS = isQuick ? 1 : 3;
/** These runs are short, and vary by a fifth from one to the next. */
const FILE_RUNS = isQuick ? 1 : 9;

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
	const [pack, byHand, bare] = [
		await receiveWithPack(bench),
		await receiveByHand(bench),
		await receiveWithWebhookNode(bench),
	];
	for (const warmUp of [pack, byHand, bare]) await warmUp(100)();
	const size = isQuick ? 200 : 1000;
	const [ours, wired] = await compare(bench, `Events ${size}`, {
		pack: pack(size),
		'by hand': byHand(size),
		Webhook: bare(size),
	});
	atLeast('Events, speed against the nodes wired by hand', wired.seconds / ours.seconds, 1);
	atMost('Events, slowest reply in seconds', ours.peak / 1000, 5);
	console.log(`  Profile of the pack: ${await bench.profile(pack(200))}`);
	console.log(`  Profile by hand: ${await bench.profile(byHand(200))}`);
}

async function compareFiles(bench: Bench): Promise<void> {
	const [pack, peer] = [await uploadToImport(bench), await uploadToExtractFromFile(bench)];
	stockProducts(bench, 20_000);
	for (const warmUp of [pack, peer]) await warmUp(true)();
	const large: Measurement[] = [];
	for (const hasChanges of [true, false]) {
		const title = `File of 20000, ${hasChanges ? '200 rows' : 'no row'} changed`;
		const contenders = {
			pack: pack(hasChanges),
			'Extract From File': peer(hasChanges),
			'pack, 200 of the rows': pack(hasChanges, true),
		};
		const [ours, theirs, cut] = await compare(bench, title, contenders, FILE_RUNS);
		large.push(ours);
		atLeast(`${title}, speed against Extract From File`, theirs.seconds / ours.seconds, 2);
		console.log(`  Speed with only 200 of the rows: ${(theirs.seconds / cut.seconds).toFixed(2)}`);
		console.log(`  Profile of the pack: ${await bench.profile(pack(hasChanges))}`);
	}
	stockProducts(bench, 2000);
	const [small] = await compare(bench, 'File of 2000', { pack: pack(true) }, FILE_RUNS);
	scaling('File of 2000 to 20000', small, large[0]);
}

async function measureWaiting(bench: Bench): Promise<void> {
	const size = isQuick ? 100 : 1000;
	const { requestsPerMinute, cpuSecondsPerMinute, profile, delays } = await waitForPayments(
		bench,
		size,
	);
	console.log(
		`  ${size} waiting: ${requestsPerMinute} requests and ${cpuSecondsPerMinute.toFixed(1)} s of CPU a minute`,
	);
	console.log(`  Profile: ${profile}`);
	for (const [how, seconds] of Object.entries(delays)) {
		console.log(`  Paid ${how}: median delay ${median(seconds).toFixed(0)} s`);
		atMost(`Paid ${how}, longest delay in seconds`, Math.max(...seconds), 120);
	}
}

const SUITES: Record<string, (bench: Bench) => Promise<void>> = {
	async create(bench) {
		const [pack, keeping, peer] = [
			await createWithPack(bench, { keepPayLink: false }),
			await createWithPack(bench, {}),
			await createWithHttpRequest(bench),
		];
		for (const warmUp of [pack, keeping, peer]) await warmUp(200)();
		const [ours, , http] = await compare(bench, 'Create 1000', {
			pack: pack(1000),
			'with Keep Pay Link': keeping(1000),
			'HTTP Request': peer(1000),
		});
		atLeast('Create 1000, speed against HTTP Request', http.seconds / ours.seconds, 1.5);
		console.log(`  Profile of the pack: ${await bench.profile(pack(1000))}`);
		if (isQuick) return;
		scaling(
			'Create 1000 to 10000',
			ours,
			(await compare(bench, 'Create 10000', { pack: pack(10_000) }, 1))[0],
		);
	},

	async limited(bench) {
		const pack = await createWithPack(bench, { keepPayLink: false });
		const [{ seconds, peak: refused }] = await compare(bench, 'Create 1000 at 20 a second', {
			pack: pack(1000, 20),
		});
		atMost('At 20 a second, time against the floor of 50 s', seconds / 50, 1.15);
		atMost(
			'At 20 a second, percent refused in the worst run',
			(refused / (1000 + refused)) * 100,
			5,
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
	},

	async import(bench) {
		const [pack, peer] = [await importWithPack(bench), await importWithHttpRequest(bench)];
		stockProducts(bench, 200);
		for (const warmUp of [pack, peer]) await warmUp();
		stockProducts(bench, 2000);
		await pack();
		const [ours, http] = await compare(bench, 'Import 2000', { pack, 'HTTP Request': peer });
		atLeast('Import 2000, speed against HTTP Request', http.seconds / ours.seconds, 10);
		console.log(`  Profile of the pack: ${await bench.profile(pack)}`);
		if (isQuick) return;
		stockProducts(bench, 20_000);
		scaling('Import 2000 to 20000', ours, (await compare(bench, 'Import 20000', { pack }))[0]);
	},

	file: compareFiles,
	waiting: measureWaiting,
	async 'catch-up'(bench) {
		const slowest = await (await catchUpWithPack(bench))(isQuick ? 200 : 1000)();
		atMost("Catching up, n8n's slowest answer in seconds", slowest / 1000, 5);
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
