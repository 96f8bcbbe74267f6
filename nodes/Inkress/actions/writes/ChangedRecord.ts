/** The existing record that an item changes. */
export interface ChangedRecord {
	name: string;
	/** The change adds to what is there, so a later one does not replace it. */
	isAdditive?: true;
	/** Whether no list can put another record in its place, given the ID of the event's own record. */
	isOnlyOne?(eventRecordId: unknown): boolean;
}
