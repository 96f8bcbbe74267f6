// npm run lock: adds what is new to the lock file. It never takes a line out.
import { writeFileSync } from 'node:fs';

import { currentFacts, LOCK_FILE, lockedFacts } from './storedNames.cts';

writeFileSync(
	LOCK_FILE,
	`${[...new Set([...lockedFacts(), ...currentFacts()])].sort().join('\n')}\n`,
);
