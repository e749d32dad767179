// Text and bytes without TextEncoder and TextDecoder, which jsdom lacks.

// Few enough bytes to be the arguments of one call.
const AT_ONCE = 8192;

/** One character per byte. */
export function fromLatin1(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += AT_ONCE)
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + AT_ONCE));
  return text;
}

/** The UTF-8 of a string that has no lone surrogate. */
export function toUtf8(text: string): Uint8Array {
  const latin1 = text.replace(/[\u0080-\uffff]+/g, (run) =>
    encodeURIComponent(run).replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
  );
  const bytes = new Uint8Array(latin1.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = latin1.charCodeAt(i);
  return bytes;
}

/** Throws unless the bytes are UTF-8. */
export function fromUtf8(bytes: Uint8Array): string {
  return fromLatin1(bytes).replace(/[\x80-\xff]+/g, (run) =>
    decodeURIComponent(run.replace(/./gs, (byte) => `%${byte.charCodeAt(0).toString(16)}`)),
  );
}

/** An equal string that is no slice of another string. A slice would keep the whole of its source text alive. */
export const unsliced = (text: string): string => ` ${text}`.slice(1);
