// The part of saxen that xml.ts uses. The package has no types of its own.
declare module 'saxen' {
	export class Parser {
		on(
			event: 'openTag',
			handle: (name: string, attributes: () => Record<string, string> | false) => void,
		): void;
		on(event: 'closeTag' | 'text' | 'cdata', handle: (value: string) => void): void;
		/** Throws if the XML is not well formed. */
		parse(xml: string): void;
	}
}
