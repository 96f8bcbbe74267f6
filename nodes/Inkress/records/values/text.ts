// Text as it comes from pasting, spreadsheets, mail headers, chat apps and models.
import { at, objectsIn } from '../json';
import { refusal, refuse, REFUSE_DOUBTS, type Doubt } from './refusal';

/** Joiners and selectors are left in prose, where emoji and some scripts need them. */
const INVISIBLE_IN_PROSE =
	/(?![\t\n\r\u200c\u200d]|[\u{e0020}-\u{e007f}])[\p{Cc}\p{Cf}]|^\u200d+|\u200d+$/gu;
const INVISIBLE = /(?![\t\n\r])\p{Cc}|\p{Default_Ignorable_Code_Point}/gu;

/** Word and other editors break lines with these. */
const SOFT_BREAK = /[\v\f\u0085]/g;

/** Each captures what is inside. */
const WRAPPERS = [
	/^=?"([^"]*)"$/,
	/^'([^']*)'?$/,
	/^[“‘]([^“”‘’]*)[”’]$/,
	/^`+([^`]*)`+$/,
	/^\*\*([^*]*)\*\*$/,
	/^\[[^\]]*\]\((?:mailto:|tel:|(?=https?:))(\S+)\)$/i,
	/^<(?:mailto:|tel:|(?=https?:))([^|>]+)(?:\|[^>]*)?>$/i,
	/^(?:mailto|tel):([^?]+)(?:\?.*)?$/i,
];

/** What a broken formula, export or expression leaves in place of a value, and the likely cause. */
const DEBRIS: Array<[RegExp, string]> = [
	[
		/^#(?:N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|ERROR!|SPILL!|CALC!)$|^Err:\d{3}$/,
		'is what a spreadsheet shows for a broken formula',
	],
	[/\[object Object\]|^\[Object: /, 'is a whole object where one of its fields was meant'],
	[
		/^(?:undefined|null|NaN|Invalid Date(?:Time)?)$/,
		'is what an expression gives for a missing value',
	],
	[/\uFFFD/, 'has a letter that was lost when its file was read in the wrong encoding'],
	[/^=?\{\{.*\$.*\}\}$/, 'is an expression that was entered as fixed text'],
];
const DEBRIS_IN_CODES: Array<[RegExp, string]> = [
	...DEBRIS,
	[
		/#(?:N\/A|REF!|VALUE!|DIV\/0!|NAME\?|ERROR!)|^#{3,}$/,
		'holds what a spreadsheet shows for a broken formula',
	],
	[
		/(?<![A-Za-z\d])(?:undefined|null|NaN|Invalid DateTime)(?![A-Za-z\d])|^(?:[Nn]one|NULL|nil|nan|[Nn]\/[Aa]|-+)$/,
		'holds what an expression or export gives for a missing value',
	],
	[/(?:^|[\s_-])\d(?:[.,]\d+)?E\+\d+$/i, 'is a long number that a spreadsheet has rounded'],
];

/** Strings and numbers as trimmed text. Anything else is empty, which no reader accepts. */
export function plainText(value: unknown): string {
	if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
	if (typeof value !== 'string') return '';
	let text = value
		.replace(SOFT_BREAK, ' ')
		.replace(INVISIBLE, '')
		.replace(/\p{Zs}/gu, ' ')
		.trim();
	for (const wrapper of [...WRAPPERS, ...WRAPPERS]) text = wrapper.exec(text)?.[1].trim() ?? text;
	return text;
}

function checked(
	value: unknown,
	text: string,
	label: string,
	debris: typeof DEBRIS,
	doubt: Doubt,
): string {
	if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
		refuse(label, value, 'has too many digits to be exact', 'Supply it as text.');
	}
	if (!text) refuse(label, value, 'is not text', 'Enter text or a number.');
	const cause = debris.find(([pattern]) => pattern.test(text))?.[1];
	if (cause)
		doubt(refusal(label, text, cause, 'Correct the cell or the expression that it comes from.'));
	return text;
}

/** Names, titles and notes. Quotes around them may be meant, and stay. */
export function readText(value: unknown, label: string, doubt = REFUSE_DOUBTS): string {
	const text =
		typeof value === 'string'
			? value.replace(SOFT_BREAK, '\n').replace(INVISIBLE_IN_PROSE, '').trim()
			: plainText(value);
	return checked(value, text, label, DEBRIS, doubt);
}

/** References, keys, phone numbers, SKUs and other text that must be exact. */
export function readCode(value: unknown, label: string, doubt = REFUSE_DOUBTS): string {
	return checked(value, plainText(value), label, DEBRIS_IN_CODES, doubt);
}

/** A spreadsheet works +1-876-555-0142 out as -1572, and 876-555-0142 as 179. `laterDoubt` takes the second kind. */
export function readPhone(
	value: unknown,
	label: string,
	doubt = REFUSE_DOUBTS,
	laterDoubt = doubt,
): string {
	const phone = readCode(value, label, doubt);
	const sum = refusal(
		label,
		phone,
		'looks like a phone number that a spreadsheet has worked out as a sum',
		'Format the column as plain text, and type the number again.',
	);
	if (/^[-−][\d,.]+$/.test(phone)) doubt(sum);
	else if (/^\d{1,6}$/.test(phone) || (typeof value === 'number' && !Number.isInteger(value)))
		laterDoubt(sum);
	return phone;
}

/** n8n's mail triggers give an address as `{ value: [{ address }] }`. */
function addressIn(value: unknown): unknown {
	const listed = objectsIn(at(value, 'value'));
	return listed.length === 1 ? listed[0].address : (at(value, 'address') ?? value);
}

function slipIn(email: string): string | undefined {
	if (/^\.|\.\.|\.@|@\./.test(email)) return 'has a dot in the wrong place';
	if (!/@.*\.\p{L}[\p{L}\p{N}-]+$/u.test(email)) return 'lacks an ending such as ".com"';
	if (!/@[\p{L}\p{N}.-]+$/u.test(email)) return 'has a character after the @ that cannot be there';
	return undefined;
}

/** Lower case, since Inkress tells customers apart by email. */
export function readEmail(value: unknown, label: string, doubt = REFUSE_DOUBTS): string {
	const text = plainText(
		plainText(addressIn(value))
			.normalize('NFKC')
			// A label such as "Email:" or Outlook's "SMTP:".
			.replace(/^[a-z][a-z -]{0,20}: ?(?=[^:]*@)/i, '')
			.replace(/[.,;:!?]{1,9}$/, ''),
	);
	const named =
		/^(?:"[^"]*"\s*|[^<>@]*|[^<>\s,;]+@[^<>\s,;]+\s*)<([^<>]+)>$|^(\S+)\s+\([^()@]*\)$|^\((\S+)\)$/.exec(
			text,
		);
	const email = plainText(named?.slice(1).find(Boolean) ?? text).toLowerCase();
	const advice = 'Enter one address, such as name@example.com.';
	if (!/^[^\s@<>,;]+@[^\s@<>,;]+$/.test(email))
		refuse(label, value, 'is not an email address', advice);
	const slip = slipIn(email);
	if (slip)
		doubt(
			refusal(
				label,
				value,
				slip,
				'Check its spelling. A whole address looks like name@example.com.',
			),
		);
	return email;
}

export function readUrl(value: unknown, label: string): string {
	const url = plainText(value).replace(/^<(.*)>$/, '$1');
	if (!/^https?:\/\//i.test(url) || !URL.canParse(url.replace(/\s/g, ''))) {
		refuse(label, value, 'is not a web address', 'Enter a full URL that starts with https://.');
	}
	const space = url.search(/\s/);
	if (space >= 0)
		refuse(
			label,
			value,
			`has a space at character ${space + 1}`,
			'Take it out, or write it as %20.',
		);
	return url;
}
