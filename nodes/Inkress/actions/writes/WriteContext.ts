import type { InkressClient } from '../../api/InkressClient';

/** What a write needs from the run that it is part of. */
export interface WriteContext {
	client: InkressClient;
	/** Makes the value once per run, for whichever item asks first. */
	once<T>(name: string, make: () => T): T;
	/** Shows a notice beside the output. */
	hint(message: string): void;
}
