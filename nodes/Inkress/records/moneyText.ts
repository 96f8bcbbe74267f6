/** An amount as a customer reads it, such as "JMD 1,250.50". Null if there is no amount. */
export function moneyText(currency: unknown, amount: unknown): string | null {
	if (typeof amount !== 'number') return null;
	const digits = amount.toLocaleString('en', {
		minimumFractionDigits: 2,
		maximumFractionDigits: 2,
	});
	return currency ? `${String(currency)} ${digits}` : digits;
}
