// Turns the bytes of a text file into text, in whichever encoding a spreadsheet saved it.
import { refuseFile, refuseFormat } from './unreadable';

/**
 * The characters of bytes 128 to 255 in Excel's three plain CSV formats, the most usual first.
 * `TextDecoder` lacks the last, and some releases of Node read the first as Latin-1.
 */
const CODE_PAGES = {
	'Windows-1252':
		'€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ\u00a0¡¢£¤¥¦§¨©ª«¬\u00ad®¯°±²³´µ¶·¸¹º»¼½¾¿ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõö÷øùúûüýþÿ',
	'Mac Roman':
		'ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø¿¡¬√ƒ≈∆«»…\u00a0ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\uf8ffÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ',
	'MS-DOS 850':
		'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0',
};

/** Characters beyond ASCII, in places where a shop's list would have them. */
const LIKELY =
	/[ß-öø-ÿœ’‘“”–—…•®™©°½¼¾×£€¢µ²\u00a0](?<![a-z][“‘•](?=[a-z]))|(?<![a-z])[À-ÖØ-Ý]|(?<=\d)[ºª]/g;
const HIGH_BYTE = /[\x80-\xff]/g;
/** How many bytes decide the encoding. */
const SAMPLE = 200_000;

export interface Decoded {
	text: string;
	/** Set when the file does not say its encoding, and is not in Unicode. */
	inferredEncoding?: string;
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
	try {
		return new TextDecoder(encoding, { fatal: true }).decode(bytes);
	} catch {
		return undefined;
	}
}

/** By its byte order mark, or else by the zero byte that it gives every Latin letter. */
function utf16Of(bytes: Buffer): string | undefined {
	const mark = bytes.toString('hex', 0, 2);
	if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'utf-16le' : 'utf-16be';
	const start = bytes.subarray(0, 400);
	const [even, odd] = [0, 1].map(
		(side) => start.filter((byte, at) => byte === 0 && at % 2 === side).length,
	);
	if (Math.max(even, odd) <= start.length / 4) return undefined;
	return odd > even ? 'utf-16le' : 'utf-16be';
}

function fromCodePage(latin1: string, page: string): string {
	return latin1.replace(HIGH_BYTE, (byte) => page[byte.charCodeAt(0) - 128]);
}

/** A file that was pasted together can be in UTF-8 in some lines only, so each line is tried. */
function decodeLegacy(bytes: Buffer): Decoded {
	const latin1 = bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
	const asUtf8 = (line: string): string | undefined => {
		const text = Buffer.from(line, 'latin1').toString();
		return text.includes('\uFFFD') ? undefined : text;
	};
	const first = Math.max(0, latin1.search(HIGH_BYTE) - 1);
	const sample = latin1
		.slice(first, first + SAMPLE)
		.split(/[\r\n]/)
		.filter((line) => asUtf8(line) === undefined)
		.join('\n');
	// Latin words have a few accents, while whole words of such bytes are another alphabet's.
	const inRuns = sample.match(/[\xc0-\xff][\xa1-\xff]{3,}/g)?.join('').length ?? 0;
	if (inRuns > (sample.match(HIGH_BYTE)?.length ?? 0) / 2)
		refuseFile('The file is in an encoding whose letters cannot be read with certainty');

	const [{ name, page }] = Object.entries(CODE_PAGES)
		.map(([name, page]) => ({
			name,
			page,
			score: fromCodePage(sample, page).match(LIKELY)?.length,
		}))
		.sort((a, b) => (b.score ?? 0) - (a.score ?? 0));
	const text = latin1.replace(
		/[\x80-\xff][^\r\n]{0,9999}/g,
		(rest) => asUtf8(rest) ?? fromCodePage(rest, page),
	);
	return { text, inferredEncoding: name };
}

export function decodeText(bytes: Buffer): Decoded {
	if (['fffe0000', '0000feff'].includes(bytes.toString('hex', 0, 4))) refuseFormat('in UTF-32');
	const utf16 = utf16Of(bytes);
	if (utf16) return { text: new TextDecoder(utf16).decode(bytes) };
	const text = decodeStrictly(bytes, 'utf-8');
	return text === undefined ? decodeLegacy(bytes) : { text };
}
