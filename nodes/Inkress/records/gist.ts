// What makes an order or a payout the one it is: who pays or is paid, and how much. The rest of its
// values can be put in other words.
const PARTY = ['/customer/email', '/destination_id'];
const SUM = ['/total', '/currency_code'];

/** Those of a write's paths that hold its gist. Nothing for other kinds of record. */
export function gistPaths(paths: string[]): string[] | undefined {
	if (!paths.some((path) => PARTY.includes(path))) return undefined;
	return paths.filter((path) => PARTY.includes(path) || SUM.includes(path));
}
