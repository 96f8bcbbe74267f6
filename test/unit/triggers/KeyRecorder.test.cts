import { KeyRecorder } from '../../../nodes/Inkress/triggers/dedupe/KeyRecorder';

/** One row with no lock, like n8n's. Calls that overlap write over each other. */
function racyStore() {
	const store = { keys: [], calls: 0 };
	store.record = async (keys) => {
		const read = store.keys;
		store.calls++;
		await new Promise((resolve) => setImmediate(resolve));
		const added = keys.filter((key) => !read.includes(key));
		store.keys = [...read, ...added];
		return added;
	};
	return store;
}

function startProcess() {
	let list;
	const idle = new Promise((resolve) => (list = new KeyRecorder(resolve)));
	return { list, idle };
}

test('executions that wait together share one write, and only the first of each event passes', async () => {
	const store = racyStore();
	const { list, idle } = startProcess();
	const verdicts = await Promise.all([...'ababcc'].map((key) => list.check(store.record, [[key]])));

	expect(verdicts.flatMap(({ isRepeat }) => isRepeat)).toEqual([
		false,
		false,
		true,
		true,
		false,
		true,
	]);
	expect(store.calls).toBe(2);
	await idle;
});

test("a key that another worker's write wiped out is put back", async () => {
	const store = racyStore();
	const [first, second] = [startProcess(), startProcess()];
	await Promise.all([
		first.list.check(store.record, [['a']]),
		second.list.check(store.record, [['b']]),
	]);
	expect(store.keys).toEqual(['b']);

	await Promise.all([first.idle, second.idle]);
	expect([...store.keys].sort()).toEqual(['a', 'b']);
});

test('a write that fails lets the event pass, and its key is recorded afterwards', async () => {
	const store = racyStore();
	const { list, idle } = startProcess();
	const record = jest.fn(store.record).mockRejectedValueOnce(new Error('duplicate key value'));

	expect(await list.check(record, [['a']])).toEqual({
		isRepeat: [false],
		error: new Error('duplicate key value'),
	});
	await idle;
	expect(store.keys).toEqual(['a']);
});
