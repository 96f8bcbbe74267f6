import { EventEmitter } from 'node:events';

import { isRepeatInFlight } from '../../../nodes/Inkress/triggers/sources/webhook/inFlightRepeats';

test.each([
	[{ writableFinished: true, statusCode: 200 }, true],
	[{ writableFinished: true, statusCode: 500 }, false],
	[{ writableFinished: false, statusCode: 200 }, false],
])('when the first reply ends as %j, dropping its twin is %s', async (ending, isDropped) => {
	const key = JSON.stringify(ending);
	const first = new EventEmitter();
	expect(await isRepeatInFlight(key, first)).toBe(false);

	const twin = isRepeatInFlight(key, new EventEmitter());
	Object.assign(first, ending).emit('close');
	expect(await twin).toBe(isDropped);
});
