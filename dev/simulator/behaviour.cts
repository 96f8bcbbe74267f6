/** Where the evidence about Inkress is split or silent, a test chooses the answer here. */
export interface Behaviour {
	/** The key that holds a reply's payload. */
	envelope: 'result' | 'data';
	createdStatus: 200 | 201;
	/** How a get-by-ID answers when there is no such record. */
	missingRecord: '404' | 'error-with-200' | 'null-with-200';
	missingScopeStatus: 401 | 403;
	maxPageSize: number;
	updatedSinceInclusive: boolean;
	/** For records other than orders, whose format is known. */
	timestamps: 'micros' | 'seconds' | 'seconds-without-zone';
	orderStatusOnRead: 'code' | 'name';
	paymentMovesUpdatedAt: boolean;
	statusOnUnit: 'seconds' | 'milliseconds';
	/** Whether an order has a `status_on` before its first change of status. */
	newOrderHasStatusOn: boolean;
	/** What a list of orders leaves out. */
	listOmits: 'nothing' | 'lines' | 'lines-and-detail';
	/** Whether a status sent by PUT is saved, or dropped with a 200. */
	statusUpdate: 'saved' | 'ignored';
	/** The same for an order's metadata. */
	metadataUpdate: 'saved' | 'ignored';
	/** How a read shows the options that were chosen for a line. */
	lineOptions: 'by-name' | 'as-list' | 'dropped';
	/** Whether a wallet or bank account says which currency it holds. */
	accountsNameCurrency: boolean;
	storesRefusals: boolean;
	/** The answer to another body under a key whose first request is still running. */
	otherBodyInFlight: 'reuse' | 'in-progress';
	/** How the 409 for a key whose first request is still running is worded. */
	inProgressReason: 'request_in_progress' | 'conflict';
	duplicateOrderReference: 'refuse' | 'accept';
	duplicateEmail: 'refuse' | 'accept';
	refreshEndsAccessToken: boolean;
	refreshRepeatsMerchantId: boolean;
	variants: 'broken' | 'working';
	deliveryLog: 'open' | 401 | 403 | 404;
	logsRequestBody: boolean;
	logsEventId: boolean;
	logOutlivesSubscription: boolean;
	retryAddsRow: boolean;
	maxAttempts: number;
	retryDelayMs: number;
	merchantIdInOrderEvents: boolean;
	duplicateSubscription: 'refuse' | 'accept';
}

/** The best-supported answer, or else the one that is hardest on a client. */
export const DEFAULT_BEHAVIOUR: Behaviour = {
	envelope: 'result',
	createdStatus: 200,
	missingRecord: '404',
	missingScopeStatus: 401,
	maxPageSize: 100,
	updatedSinceInclusive: false,
	timestamps: 'micros',
	orderStatusOnRead: 'code',
	paymentMovesUpdatedAt: false,
	statusOnUnit: 'seconds',
	newOrderHasStatusOn: true,
	listOmits: 'lines',
	statusUpdate: 'saved',
	metadataUpdate: 'saved',
	lineOptions: 'by-name',
	accountsNameCurrency: true,
	storesRefusals: true,
	otherBodyInFlight: 'reuse',
	inProgressReason: 'request_in_progress',
	duplicateOrderReference: 'refuse',
	duplicateEmail: 'refuse',
	refreshEndsAccessToken: true,
	refreshRepeatsMerchantId: false,
	variants: 'broken',
	deliveryLog: 'open',
	logsRequestBody: true,
	logsEventId: true,
	logOutlivesSubscription: false,
	retryAddsRow: true,
	maxAttempts: 3,
	retryDelayMs: 2000,
	merchantIdInOrderEvents: false,
	duplicateSubscription: 'refuse',
};
