// Text and bytes, with no need of TextEncoder and TextDecoder, which jsdom lacks.

// Few enough bytes to be the arguments of one call.
const AT_ONCE = 8192;
const FEWEST_DECODED = 256;
let decoder: TextDecoder | undefined;

/** One character per byte. */
export function fromLatin1(bytes: Uint8Array): string {
  // A decoder reads ASCII many times faster.
  decoder ??= typeof TextDecoder === "function" ? new TextDecoder() : undefined;
  const ascii = bytes.length >= FEWEST_DECODED ? decoder?.decode(bytes) : undefined;
  if (ascii?.length === bytes.length && !ascii.includes("\ufffd")) return ascii;
  let text = "";
  for (let at = 0; at < bytes.length; at += AT_ONCE)
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + AT_ONCE));
  return text;
}

/** The UTF-8 of a string that has no lone surrogate. */
export function toUtf8(text: string): Uint8Array {
  let bytes = new Uint8Array(text.length + 4);
  let at = 0;
  for (let i = 0; i < text.length; i++) {
    if (at + 4 > bytes.length) {
      const longer = new Uint8Array(at + 3 * (text.length - i) + 4);
      longer.set(bytes);
      bytes = longer;
    }
    const point = text.codePointAt(i) as number;
    const following = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    bytes[at++] = following === 0 ? point : (0xff80 >> following) | (point >> (6 * following));
    for (let shift = 6 * following - 6; shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((point >> shift) & 63);
    if (following === 3) i++;
  }
  return bytes.subarray(0, at);
}

// The least code point that is written with this many following bytes.
const LEAST_POINTS = [0, 0x80, 0x800, 0x10000];

/** Throws unless the bytes are UTF-8. */
export function fromUtf8(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const units: number[] = [];
    while (at < bytes.length && units.length < AT_ONCE) {
      let point = bytes[at++];
      if (point >= 0x80) {
        const following = Math.clz32(~(point << 24)) - 1;
        point &= 63 >> following;
        for (let i = 0; i < following; i++)
          point = bytes[at] >> 6 === 2 ? (point << 6) | (bytes[at++] & 63) : -1;
        if (following === 0 || !(point >= LEAST_POINTS[following]) || point > 0x10ffff || point >> 11 === 27)
          throw new RangeError("the bytes are not UTF-8");
      }
      if (point < 0x10000) units.push(point);
      else units.push(0xd7c0 + (point >> 10), 0xdc00 | (point & 1023));
    }
    text += String.fromCharCode(...units);
  }
  return text;
}

// V8 copies a shorter part of a string, and does not slice it.
const SHORTEST_SLICE = 13;

/** An equal item that is no slice of a string. A slice would keep the whole of its source text alive. */
export const unsliced = <Item>(item: Item): Item =>
  typeof item === "string" && item.length >= SHORTEST_SLICE ? (` ${item}`.slice(1) as Item) : item;
