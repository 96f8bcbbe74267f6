import type { IExecuteFunctions, INodeExecutionData, INodeProperties } from 'n8n-workflow';

import type { Table } from '../../api/tables';
import type { Query } from '../../api/transport';
import type { Parameters } from '../../parameters/form';
import type { Shape } from '../../records/columns';
import type { JsonObject } from '../../records/json';
import type { OutputChoice } from '../../records/present';
import type { Scope } from '../../records/scopes';
import type { ChangedRecord } from '../writes/ChangedRecord';
import type { ItemWriter } from '../writes/ItemWriter';
import type { WriteContext } from '../writes/WriteContext';

/** What all the items of one run share. */
export interface Run extends WriteContext {
	/** An agent calls the node. */
	isTool: boolean;
}

/** What became of an item: its records, or why it failed. */
export type Outcome = JsonObject[] | Error;

/** One for each input item. After a fatal error, the items that never started have none. */
export type Outcomes = Array<Outcome | undefined>;

/** One item, checked and ready to send. */
export interface Plan {
	/** The checked values of a write. A later item with the same ones asks for the same thing. */
	values?: JsonObject;
	/** Names a queue, such as that of one record. Items in the same lane run one after another, in input order. */
	lane?: string;
	/** The item is not sent if an earlier one of its lane failed and may yet go through. */
	needsEarlierSettled?: true;
	/** The record that the item changes, if it may exist already. */
	record?: ChangedRecord;
	/** Checks that need Inkress. All items' come before the first write. */
	check?(writer: ItemWriter): Promise<void>;
	/** Checks against the other items, once all of them have been through `check`. */
	checkTogether?(writer: ItemWriter): Promise<void>;
	perform(writer: ItemWriter): Promise<JsonObject | JsonObject[]>;
}

interface OperationForm {
	/** The stored name. */
	value: string;
	label: string;
	action: string;
	/** An agent chooses its tool by this. */
	description: string;
	/** Checked before anything is sent. */
	scopes: Scope[];
	writes?: true;
	properties: INodeProperties[];
	/** Its own entries under Options. */
	options?: INodeProperties[];
	shape: Shape;
	/** The output is ours and not a record of Inkress's, so there is no Output choice. */
	fixedOutput?: true;
	/** Splits one reply into several items, unless the output is raw. */
	split?(record: JsonObject): JsonObject[];
	isNotForAgents?: true;
}

export interface ItemOperation extends OperationForm {
	/** Reads and checks the parameters. It sends nothing. */
	plan(parameters: Parameters, run: Run): Plan;
	/** A last step over the records of all items, before they are turned into output. */
	finish?(
		context: IExecuteFunctions,
		run: Run,
		outcomes: Outcomes,
		choice: OutputChoice,
	): Promise<Outcomes>;
}

/** An operation that takes all the items at once, and gives finished output. */
interface WholeOperation extends OperationForm {
	runAll(context: IExecuteFunctions, run: Run, items: Parameters[]): Promise<Outcomes>;
	/** Runs a copy of the node that the operation put into a sub-workflow. Nothing for any other node. */
	runCopy?(context: IExecuteFunctions): Promise<INodeExecutionData[][]> | undefined;
}

export type Operation = ItemOperation | WholeOperation;

/** The list that a resource locator offers. */
export interface Picker {
	table: Table;
	label(record: JsonObject): Array<unknown>;
	query?: Query;
	/** For lists that Inkress cannot search: the node matches the labels itself. */
	searchesLabels?: true;
}

export interface Resource {
	value: string;
	label: string;
	/** Shown above every operation's form. */
	notice?: string;
	operations: Operation[];
	/** By the name that locators use for them. */
	pickers?: Record<string, Picker>;
}
