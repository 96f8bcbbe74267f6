import { randomUUID } from 'node:crypto';

import type { Intent } from '../../../writes/Intent';
import { ItemWriter } from '../../../writes/ItemWriter';
import { keysFromSeed } from '../../../writes/keys';
import { ItemMemory } from '../../../writes/storedRun';
import type { Run } from '../../../runner/Operation';

/**
 * A writer for one row. It keeps nothing for a retry, because a retry compares the list with the
 * catalogue again, and a create takes its key from the product's name.
 */
export function rowWriter(
	{ client }: Run,
	intent: Intent,
	beforeFirstWrite: () => void,
): ItemWriter {
	const item = { memory: new ItemMemory(), intent, isEdited: false, isRerun: false };
	return new ItemWriter(client, item, keysFromSeed(randomUUID()), beforeFirstWrite);
}
