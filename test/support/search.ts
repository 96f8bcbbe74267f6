/** SEARCH=100 runs a model-based test 100 times as long. SHRINK=1 makes a failing script short. */
export function searchRuns(quickRuns) {
	return {
		numRuns: quickRuns * Number(process.env.SEARCH ?? 1),
		endOnFailure: !process.env.SHRINK,
	};
}
