/** SEARCH=100 runs a model-based test 100 times as long. CASE=<path> with SHRINK=1 shortens a failure. */
export function searchRuns(quickRuns) {
	return {
		numRuns: quickRuns * Number(process.env.SEARCH ?? 1),
		endOnFailure: !process.env.SHRINK,
		...(process.env.CASE && { path: process.env.CASE }),
	};
}
