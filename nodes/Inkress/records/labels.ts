const FIXED_WORDS = new Map([
	['id', 'ID'],
	['ids', 'IDs'],
	['sku', 'SKU'],
	['by', 'by'],
	['uid', 'UID'],
	['url', 'URL'],
]);

/** `reference_id` becomes "Reference ID". */
export function labelOf(name: string): string {
	return name
		.split('_')
		.map((word) => FIXED_WORDS.get(word) ?? word.charAt(0).toUpperCase() + word.slice(1))
		.join(' ');
}
