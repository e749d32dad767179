import { BLOCK } from "../block-size.js";
import { newNullList } from "../nulls.js";
import { fromLatin1 } from "../text.js";
import { arrowBytes } from "./bytes.js";
import type { ArrowColumn } from "./column.js";
import { getterOf } from "./dictionary.js";

const BYTES_AT_ONCE = 2 ** 16;
const BEYOND_ASCII = /[\x80-\xff]/;

/**
 * Returns a function that gives up to a block of an Arrow column's strings, with `null` for a null. ASCII is
 * decoded many strings at a time, which is several times faster than the column's own `get`.
 */
export function arrowStrings(column: ArrowColumn, name: string): (start: number, count: number) => unknown[] {
  const get = getterOf(column, name);
  if (column.type.dictionary)
    return (start, count) => Array.from({ length: count }, (_, i) => get(start + i));
  const read = arrowBytes(column, name);
  const room = Math.min(column.length, BLOCK);
  const bytes = new Uint8Array(BYTES_AT_ONCE);
  const ends = new Int32Array(room);
  const nulls = newNullList(room);
  return (start, count) => {
    const strings: unknown[] = [];
    while (strings.length < count) {
      const done = strings.length;
      nulls.length = 0;
      const taken = read(bytes, ends, nulls, start + done, count - done);
      const joined = fromLatin1(bytes.subarray(0, taken > 0 ? ends[taken - 1] : 0));
      const isAscii = !BEYOND_ASCII.test(joined);
      for (let i = 0, from = 0; i < taken; from = ends[i++]) {
        const text = joined.slice(from, ends[i]);
        strings.push(isAscii || !BEYOND_ASCII.test(text) ? text : get(start + done + i));
      }
      for (let i = 0; i < nulls.length; i++) strings[done + nulls.places[i]] = null;
      // The next string alone is longer than the buffer.
      if (taken === 0) strings.push(get(start + done));
    }
    return strings;
  };
}
