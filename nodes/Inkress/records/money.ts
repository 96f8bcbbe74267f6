/** An amount as a person reads it, such as "JMD 5,200.50". Nothing if the record has no amount. */
export function formatMoney(currency: unknown, amount: unknown): string {
	if (typeof amount !== 'number') return '';
	const digits = amount.toLocaleString('en', {
		minimumFractionDigits: 2,
		maximumFractionDigits: 2,
	});
	return typeof currency === 'string' ? `${currency} ${digits}` : digits;
}
