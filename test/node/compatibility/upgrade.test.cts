// A release's own code runs first, and then today's takes over what it stored.
import { checkOutRelease, RELEASES } from '../../../dev/n8n/pack.cts';
import { DAY, holdTimers, HOUR, letTimePass, MINUTE } from '../../support/clock.cts';
import { duplicateStore } from '../../support/engine.cts';
import { numbered } from '../../support/parameters.cts';
import { PublishedTrigger } from '../../support/PublishedTrigger.cts';
import { ids, pollThrice, salesOn } from '../../support/sales.cts';
import { useStand } from '../../support/Stand.cts';

/** The triggers of each release, by its commit and their type. */
const released = {};
let release;
beforeAll(async () => {
	for (const commit of Object.values(RELEASES)) {
		const folder = await checkOutRelease(commit);
		const { InkressTrigger } = await import(`${folder}/nodes/Inkress/InkressTrigger.node`);
		const { InkressPollTrigger } = await import(
			`${folder}/nodes/InkressPoll/InkressPollTrigger.node`
		);
		released[commit] = {
			'n8n-nodes-inkress.inkressTrigger': new InkressTrigger(),
			'n8n-nodes-inkress.inkressPollTrigger': new InkressPollTrigger(),
		};
	}
});

class Upgradable extends PublishedTrigger {
	isOld = true;

	load(...given) {
		const loaded = super.load(...given);
		if (!this.isOld) return loaded;
		const { getByName } = loaded.workflow.nodeTypes;
		const find = (type) => released[release][type] ?? getByName(type);
		Object.assign(loaded.workflow.nodeTypes, { getByName: find, getByNameAndVersion: find });
		return { ...loaded, type: find(loaded.trigger.type) };
	}

	async upgrade() {
		Object.assign(this, { isOld: false, isDown: false });
		await this.restart();
	}
}

const stand = useStand({ maxAttempts: 1 });
const { publish, pay, paySilently } = salesOn(stand, Upgradable);

beforeEach(() => void holdTimers(MINUTE));

describe.each(Object.values(RELEASES))('from %s', (commit) => {
	beforeEach(() => void (release = commit));

	test.each(['inkressTrigger', 'inkressPollTrigger'])(
		'%s repeats nothing and misses nothing',
		async (type) => {
			const trigger = await publish(type);
			const before = await pay();
			await trigger.poll();
			trigger.isDown = true;
			const during = await pay();
			letTimePass(MINUTE);
			await trigger.upgrade();
			expect(await pollThrice(trigger)).toEqual([before, during]);
		},
	);

	test('with the log refused, an order paid during the upgrade runs, at least when its webhook is retried', async () => {
		stand.behave({ deliveryLog: 403 });
		const trigger = await publish('inkressTrigger');
		await trigger.poll();
		trigger.isDown = true;
		const order = stand.sim.orders.add();
		await pay(order);
		letTimePass(MINUTE);
		await trigger.upgrade();

		expect(await trigger.send(stand.sim.orders.asEvent(order, 'orders.paid'))).toBe(200);
		expect(await pollThrice(trigger)).toEqual([order.id]);
	});

	test('after an upgrade, a log that keeps failing does not stop payments being found', async () => {
		const trigger = await publish('inkressTrigger');
		const broken = { status: 500, headers: { 'Retry-After': '999' } };
		stand.traffic.fail('GET /webhook_deliveries', broken, Infinity);
		await trigger.upgrade();
		letTimePass(HOUR);
		const id = paySilently();
		letTimePass(HOUR);
		await pollThrice(trigger);
		const whileFailing = ids(trigger.ran);

		stand.traffic.reset();
		expect({ whileFailing, afterwards: await pollThrice(trigger) }).toEqual({
			whileFailing: [id],
			afterwards: [id],
		});
	});

	test('with durable cursors, an upgraded "created" trigger survives a restart', async () => {
		const trigger = await publish('inkressPollTrigger', { event: 'created' }, { polls: 'cursors' });
		const first = stand.sim.orders.add();
		await trigger.poll();
		await trigger.upgrade();
		await trigger.poll();
		const second = stand.sim.orders.add();
		letTimePass(MINUTE);
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([first.id, second.id]);
	});

	test.each([
		['misses nothing', () => ({})],
		[
			'with a Start Date repeats nothing',
			() => ({ startDate: new Date(Date.now() - DAY).toISOString() }),
		],
	])('an upgraded "created" trigger that loses its static data %s', async (_, filters) => {
		const trigger = await publish('inkressPollTrigger', { event: 'created', filters: filters() });
		const first = stand.sim.orders.add();
		await trigger.poll();
		await trigger.upgrade();
		await trigger.poll();
		const second = stand.sim.orders.add();
		trigger.saved = {};
		await trigger.restart();
		expect(await pollThrice(trigger)).toEqual([first.id, second.id]);
	});

	test('a Poll Trigger that is unpublished for the upgrade goes on where it stopped', async () => {
		const trigger = await publish('inkressPollTrigger');
		const before = await pay();
		await trigger.poll();
		await trigger.unpublish();
		const during = await pay();
		letTimePass(MINUTE);
		trigger.isOld = false;
		await trigger.publish('activate');
		expect(await pollThrice(trigger)).toEqual([before, during]);
	});

	test.each([
		['that release', true],
		['today', false],
	])('%s: a Start Date of {{ $now }} runs a later payment', async (_, isOld) => {
		const filters = { startDate: '={{ $now }}' };
		const trigger = await publish('inkressPollTrigger', { filters }, { isOld });
		const id = await pay();
		letTimePass(30_000);
		expect(await pollThrice(trigger)).toEqual([id]);
	});
});

test.each([7000, 8200])(
	'an upgrade after %i events with Rerun Interrupted Events repeats no payment',
	async (count) => {
		release = RELEASES[1];
		const trigger = await publish('inkressTrigger', { options: { rerunInterrupted: true } });
		// 0.1.0 kept four keys for each event, and up to 42,000.
		duplicateStore.rows.set(
			`${trigger.row.id}:${trigger.node.id}`,
			numbered(count * 4).map(({ n }) => `earlier-${n}`),
		);
		const paid = [];
		for (let sale = 0; sale < 130; sale++) paid.push(await pay());
		for (let poll = 0; poll < 3; poll++) {
			await trigger.poll();
			letTimePass(HOUR);
		}
		expect(ids(trigger.ran)).toEqual(paid);
		trigger.ran = [];

		await trigger.upgrade();
		expect(await pollThrice(trigger)).toEqual([]);
	},
);

test('orders from before publishing stay old through both upgrades and a lost bookmark', async () => {
	numbered(3).forEach(() => paySilently());
	release = RELEASES[1];
	const trigger = await publish('inkressTrigger');
	release = RELEASES[2];
	await trigger.restart();
	await pollThrice(trigger);
	await trigger.upgrade();
	trigger.saved = {};
	await trigger.restart();
	expect(await pollThrice(trigger)).toEqual([]);
});

test('a Start Date repeats no payment that 0.1.0 ran', async () => {
	release = RELEASES[1];
	const trigger = await publish('inkressTrigger');
	const startDate = new Date(Date.now() - DAY).toISOString();
	const shipped = stand.sim.orders.add();
	const paid = [await pay(shipped), await pay()];
	stand.sim.orders.setStatus(shipped, 7);
	letTimePass(HOUR);
	await trigger.poll();
	await trigger.upgrade();
	await pollThrice(trigger);
	expect(ids(trigger.ran)).toEqual(paid);
	await trigger.edit(({ parameters }) => (parameters.options = { startDate }));
	expect(await pollThrice(trigger)).toEqual(paid);
});

test('restoring a version from before the upgrade, with the other trigger, repeats nothing', async () => {
	release = RELEASES[2];
	const first = await publish('inkressPollTrigger');
	await first.unpublish();
	const second = await publish('inkressTrigger', {}, { row: first.row }, 'update');
	const paid = [await pay(), await pay()];
	letTimePass(DAY);
	await second.poll();
	await second.upgrade();
	await pollThrice(second);
	await second.unpublish();
	first.isOld = false;
	await first.publish('update');
	await pollThrice(first);
	expect(ids([...second.ran, ...first.ran])).toEqual(paid);
});
