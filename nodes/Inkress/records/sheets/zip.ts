// Takes single files out of a zip archive, which is what an .xlsx workbook is.
// fflate does the unpacking. Its own `unzipSync` checks no checksum and cannot be stopped at a
// limit, so the archive's directory is read here.
import { Inflate } from './libraries';
import type { Budget } from './limits';
import { refuseDamaged } from './unreadable';

const END_OF_DIRECTORY = Buffer.from('PK\x05\x06', 'latin1');
const DIRECTORY_ENTRY = 0x02014b50;
const ZIP64_LOCATOR = 0x07064b50;
/** Stands in a 32-bit field whose value is in the entry's Zip64 record. */
const IN_ZIP64 = 0xffffffff;
/** Deflate expands at most about a thousandfold, so one chunk gives at most 16 MB. */
const CHUNK = 16_384;

interface Entry {
	isStored: boolean;
	checksum: number;
	size: number;
	packedSize: number;
	offset: number;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
	for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
	return byte;
});

function crc32(bytes: Uint8Array): number {
	let crc = -1;
	for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
	return ~crc >>> 0;
}

/** `fields` are the size, the packed size and the offset, which is their order in a Zip64 record. */
function widened(fields: number[], extra: Buffer): number[] {
	if (!fields.includes(IN_ZIP64)) return fields;
	let at = 0;
	while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
	at -= 4;
	return fields.map((value) =>
		value === IN_ZIP64 ? Number(extra.readBigUInt64LE((at += 8))) : value,
	);
}

function readDirectory(zip: Buffer): Map<string, Entry> {
	const end = zip.lastIndexOf(END_OF_DIRECTORY);
	const isZip64 = zip.readUInt32LE(end - 20) === ZIP64_LOCATOR;
	let at = isZip64
		? Number(zip.readBigUInt64LE(Number(zip.readBigUInt64LE(end - 12)) + 48))
		: zip.readUInt32LE(end + 16);

	const entries = new Map<string, Entry>();
	while (zip.readUInt32LE(at) === DIRECTORY_ENTRY) {
		const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
		const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
		const [size, packedSize, offset] = widened(
			[24, 20, 42].map((field) => zip.readUInt32LE(at + field)),
			zip.subarray(nameEnd, extraEnd),
		);
		const name = zip.toString('utf8', at + 46, nameEnd).replaceAll('\\', '/');
		const [isStored, checksum] = [zip.readUInt16LE(at + 10) === 0, zip.readUInt32LE(at + 16)];
		entries.set(name.toLowerCase(), { isStored, checksum, size, packedSize, offset });
		at = extraEnd + zip.readUInt16LE(at + 32);
	}
	return entries.size ? entries : refuseDamaged();
}

function inflate(packed: Buffer, size: number): Buffer {
	const unpacked = Buffer.alloc(size);
	let length = 0;
	const inflater = new Inflate((chunk) => {
		if (length + chunk.length > size) refuseDamaged();
		unpacked.set(chunk, length);
		length += chunk.length;
	});
	for (let at = 0; at < packed.length && length < size; at += CHUNK)
		inflater.push(packed.subarray(at, at + CHUNK), at + CHUNK >= packed.length);
	return unpacked;
}

/** Names are matched in any letter case. A damaged archive may throw any kind of error. */
export class Zip {
	private readonly entries: Map<string, Entry>;

	constructor(
		private readonly bytes: Buffer,
		private readonly budget: Budget,
	) {
		this.entries = readDirectory(bytes);
	}

	has(name: string): boolean {
		return this.entries.has(name.toLowerCase());
	}

	read(name: string): Buffer {
		const { bytes } = this;
		const { isStored, checksum, size, packedSize, offset } =
			this.entries.get(name.toLowerCase()) ?? refuseDamaged();
		this.budget.spend('unpackedBytes', Math.max(size, packedSize));
		const start = offset + 30 + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
		const packed = bytes.subarray(start, start + packedSize);
		const file = isStored ? packed : inflate(packed, size);
		return crc32(file) === checksum ? file : refuseDamaged();
	}
}
