import { typeOfArray } from "../../input/dtypes.js";
import { refusal } from "../../input/rules.js";
import { fromUtf8, toUtf8 } from "../../input/text.js";

// The envelope of stored states, all little-endian: "NDGA", the version and the header's length as uint32, a JSON
// header padded with spaces, float64 slots, and a CRC-32 of all the bytes before.
const MAGIC = 0x4147444e;
const NEWEST_VERSION = 4;
const HEADER_AT = 12;

let crcTable: Int32Array | undefined;

function crc32(bytes: Uint8Array): number {
  crcTable ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  });
  const table = crcTable;
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

// The header is one string, and V8's strings end just below 2^29 characters.
const LONGEST_HEADER = 2 ** 29 - 2 ** 16;

/** Refuses a header that would be at least this long. */
export function checkHeaderLength(length: number): void {
  if (length <= LONGEST_HEADER) return;
  throw new RangeError(
    "the keys of all groups and the strings in their results are past the limit of 536 million characters in stored bytes; shorten or number the keys, or store some of the groups at a time",
  );
}

function spell(header: object): string {
  try {
    return JSON.stringify(header);
  } catch (error) {
    if (error instanceof RangeError) checkHeaderLength(Infinity);
    throw error;
  }
}

export function encodeStates(header: object, states: readonly Float64Array[], version: number): Uint8Array {
  const text = toUtf8(spell(header));
  let at = Math.ceil((HEADER_AT + text.length) / 8) * 8;
  const bytes = new Uint8Array(states.reduce((length, state) => length + state.byteLength, at + 4));
  const view = new DataView(bytes.buffer);
  view.setUint32(0, MAGIC, true);
  view.setUint32(4, version, true);
  view.setUint32(8, at - HEADER_AT, true);
  bytes.fill(32, HEADER_AT, at).set(text, HEADER_AT);
  for (const state of states)
    for (let i = 0; i < state.length; i++, at += 8) view.setFloat64(at, state[i], true);
  view.setUint32(at, crc32(bytes.subarray(0, at)), true);
  return bytes;
}

export function damaged(problem: string): RangeError {
  return new RangeError(`the bytes to merge ${problem}; pass what toBytes returned, whole and unchanged`);
}

function asBytes(other: unknown): Uint8Array {
  // Merging goes through bytes, so that an accumulator from another copy of the library merges too.
  const toBytes = (other as { toBytes?: unknown } | null | undefined)?.toBytes;
  const given: unknown = typeof toBytes === "function" ? toBytes.call(other) : other;
  if (typeOfArray(given) === "uint8") return given as Uint8Array;
  if (Object.prototype.toString.call(given) !== "[object ArrayBuffer]") {
    throw refusal("what is merged", given, "an accumulator, or the Uint8Array from its toBytes");
  }
  const buffer = given as ArrayBuffer;
  // A detached buffer has no length, and cannot be viewed.
  return buffer.byteLength > 0 ? new Uint8Array(buffer) : new Uint8Array(0);
}

/**
 * Opens the envelope of stored bytes, of an accumulator or of a summary. Allocates no more than the length of the
 * bytes.
 */
export function decodeStates(given: unknown): { header: unknown; slots: Float64Array } {
  const bytes = asBytes(given);
  if (bytes.length < HEADER_AT + 4) throw damaged(`are cut short, at ${bytes.length} bytes`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== MAGIC)
    throw damaged("are not an accumulator's or a summary's: they do not begin with \"NDGA\"");
  const version = view.getUint32(4, true);
  if (version < 1 || version > NEWEST_VERSION) {
    throw new RangeError(
      `the bytes to merge have format version ${version}, but this release reads up to version ${NEWEST_VERSION}; if they are newer, upgrade ndarray-groupies`,
    );
  }
  const end = bytes.length - 4;
  if (view.getUint32(end, true) !== crc32(bytes.subarray(0, end)))
    throw damaged("fail their checksum: they are truncated or altered");
  const start = HEADER_AT + view.getUint32(8, true);
  if (start > end || (end - start) % 8 !== 0) throw damaged("have a header of the wrong length");
  let header: unknown;
  try {
    header = JSON.parse(fromUtf8(bytes.subarray(HEADER_AT, start)));
  } catch {
    throw damaged("have a header that is not JSON");
  }
  const slots = new Float64Array((end - start) / 8);
  for (let i = 0; i < slots.length; i++) slots[i] = view.getFloat64(start + 8 * i, true);
  return { header, slots };
}
