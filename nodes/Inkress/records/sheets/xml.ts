// Walks the XML files of a workbook. Names come without their prefix, which differs from writer to writer.
import { decodeText } from './encoding';
import { XmlParser } from './libraries';

export type Attributes = Partial<Record<string, string>>;

export interface XmlVisitor {
	/** Attributes are parsed only when they are asked for. */
	open?(name: string, attributes: () => Attributes): void;
	/** `text` is what stands since the last tag: for an element without children, its content. */
	close?(name: string, text: string): void;
}

const NAMED: Attributes = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** saxen's own decoder spoils emoji, which lie beyond 16 bits. */
function decodeEntities(text: string): string {
	if (!text.includes('&')) return text;
	return text.replace(/&(?:#(x[\da-f]+|\d+)|(amp|lt|gt|quot|apos));/gi, (all, code, name) =>
		code ? String.fromCodePoint(Number(`0${String(code)}`)) : (NAMED[String(name)] ?? all),
	);
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

export function walkXml(file: Buffer, { open, close }: XmlVisitor): void {
	const parser = new XmlParser();
	let text = '';
	parser.on('openTag', (name, read) => {
		text = '';
		open?.(withoutPrefix(name), () => {
			const attributes: Attributes = {};
			for (const [key, value] of Object.entries(read() || {}))
				attributes[withoutPrefix(key)] = decodeEntities(value);
			return attributes;
		});
	});
	parser.on('text', (part) => void (text += decodeEntities(part)));
	parser.on('cdata', (part) => void (text += part));
	parser.on('closeTag', (name) => close?.(withoutPrefix(name), text));
	parser.parse(decodeText(file).text);
}
