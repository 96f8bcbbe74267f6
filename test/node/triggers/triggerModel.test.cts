// A model of both triggers under whatever builders, n8n and Inkress do. Each order paid while published
// runs exactly once, and so does each reminder that is due.
import fc from 'fast-check';

import { skipPauses } from '../../support/clock.cts';
import { POLL_MODES } from '../../support/PublishedTrigger.cts';
import { searchRuns } from '../../support/search.cts';
import { Stand } from '../../support/Stand.cts';
import { TriggerModel } from '../../support/TriggerModel.cts';

const WEIGHTS = {
	...{
		add: 2,
		pay: 4,
		addPaid: 3,
		payTest: 1,
		payAgain: 1,
		ship: 2,
		park: 1,
		refund: 1,
		editOrder: 1,
	},
	...{ deliver: 3, lose: 2, repeat: 1, poll: 5, pollAndDie: 1, pollDuringEdit: 1, wait: 2 },
	...{ outage: 1, disconnect: 1, restart: 2, edit: 1, rename: 1, copy: 1, addTrigger: 1 },
	...{ loseState: 1, rollBack: 2, republish: 2, wrongMerchant: 1, refuseRuns: 1, restore: 2 },
	...{ setStartDate: 1, fillList: 1, month: 1 },
};
const names = Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name));
const scripts = fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(59)), {
	minLength: 30,
	maxLength: 60,
});
const behaviours = fc.record({
	paymentMovesUpdatedAt: fc.boolean(),
	statusOnUnit: fc.constantFrom('seconds', 'milliseconds'),
	newOrderHasStatusOn: fc.boolean(),
	orderStatusOnRead: fc.constantFrom('code', 'name'),
	listOmits: fc.constantFrom('nothing', 'lines', 'lines-and-detail'),
	updatedSinceInclusive: fc.boolean(),
	maxPageSize: fc.constantFrom(3, 100),
	deliveryLog: fc.constantFrom('open', 'open', 401, 404),
	retryAddsRow: fc.boolean(),
	logsRequestBody: fc.boolean(),
	logsEventId: fc.boolean(),
	logOutlivesSubscription: fc.boolean(),
});

beforeEach(() => skipPauses());
afterEach(() => jest.restoreAllMocks());

test(
	'every order paid while published runs exactly once in each trigger, and so does each reminder',
	async () => {
		const polls = fc.constantFrom(...POLL_MODES);
		const property = fc.asyncProperty(
			behaviours,
			polls,
			scripts,
			async (behaviour, mode, script) => {
				const stand = await new Stand().start({ ...behaviour, maxAttempts: 2, retryDelayMs: 0 });
				try {
					const model = new TriggerModel(stand, mode);
					await model.play(script);
					model.check();
				} finally {
					await stand.stop();
				}
			},
		);
		await fc.assert(property, searchRuns(10));
	},
	searchRuns(10).numRuns * 12_000,
);
