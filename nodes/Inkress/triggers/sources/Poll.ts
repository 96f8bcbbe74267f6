import type { InkressClient } from '../../api/InkressClient';

/** What a source reads Inkress with. */
export interface Poll {
	client: InkressClient;
	/** Whether to stop at the next page. The rest of the time limit is for handing the events over. */
	isLate(): boolean;
}
