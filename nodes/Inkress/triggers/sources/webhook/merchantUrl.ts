// An order event names no merchant, and one secret signs the events of all an app's merchants. So a
// subscription's URL names its merchant. Those that earlier releases made name none.
const PARAMETER = 'merchant';

export function withMerchant(url: string, merchantId: number | undefined): string {
	return merchantId ? `${url}?${PARAMETER}=${merchantId}` : url;
}

export function withoutMerchant(url: unknown): string {
	return String(url).replace(new RegExp(`\\?${PARAMETER}=\\d+$`), '');
}

export function merchantInQuery(query: object): number | undefined {
	return Number((query as Record<string, unknown>)[PARAMETER]) || undefined;
}
