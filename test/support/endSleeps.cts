// The nodes may use no timer but n8n's `sleep`, and some sleeps outlast their run: the one that forgets
// a loaded credential, and the watch on a run. They would keep Jest's worker alive after the last test.
import { setMaxListeners } from 'node:events';

const fileEnded = new AbortController();
setMaxListeners(0, fileEnded.signal);

jest.doMock('n8n-workflow', () => {
	const actual = jest.requireActual('n8n-workflow');
	const never = () => new Promise(() => {});
	const sleep = (ms, signal) =>
		signal ? actual.sleep(ms, signal) : actual.sleep(ms, fileEnded.signal).catch(never);
	return { ...actual, __esModule: true, sleep };
});

afterAll(() => fileEnded.abort());
