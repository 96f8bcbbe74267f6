import { findConnection, REUSE_MS } from '../../../nodes/Inkress/api/recentConnection';

afterEach(() => jest.useRealTimers());

test('the webhook secret is dropped when it expires, without a later request', async () => {
	// The clock stands still, so only a dropped entry, and not a stale one, leads to a second load.
	jest.useFakeTimers({ doNotFake: ['Date'] });
	const now = jest.spyOn(Date, 'now').mockReturnValue(0);
	const context = {
		getCredentials: jest.fn(async () => ({ webhookSecret: 'whsec_1' })),
		getWorkflow: () => ({ id: 'w' }),
		getNode: () => ({}),
	};
	const loadsAfter = async (ms) => {
		await jest.advanceTimersByTimeAsync(ms);
		await findConnection(context, () => true);
		return context.getCredentials.mock.calls.length;
	};

	expect([await loadsAfter(0), await loadsAfter(REUSE_MS - 1), await loadsAfter(1)]).toEqual([
		1, 1, 2,
	]);
	now.mockRestore();
});
