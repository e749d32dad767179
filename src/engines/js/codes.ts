import { joinIntegers, splitIntegers, wordsOf } from "../../input/typed.js";
import type { Block, CodeKernels } from "../block.js";
import { SPARE } from "../memory-map.js";

function highest(list: Int32Array, count: number, signed: boolean): number {
  let top = -1;
  let signs = 0;
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const a = list[i];
    const b = list[i + 1];
    const c = list[i + 2];
    const d = list[i + 3];
    if (a > top || b > top || c > top || d > top) top = Math.max(top, a, b, c, d);
    signs |= a | b | c | d;
  }
  for (; i < count; i++) {
    top = Math.max(top, list[i]);
    signs |= list[i];
  }
  return signs < 0 && !signed ? -1 : top;
}

function combine({ codes, sideCodes }: Block, count: number, size: number): void {
  for (let i = 0; i < count; i++) {
    codes[i] = (Math.imul(codes[i], size) + sideCodes[i]) | ((codes[i] | sideCodes[i]) >> 31);
  }
}

function discard({ codes }: Block, count: number, from: number, width: number, spare: number): void {
  for (let i = 0; i < count; i++) {
    const code = (codes[i] - from) | 0;
    const outside = -Number(code >>> 0 >= width);
    codes[i] = (code & ~outside) | ((spare + (i & (SPARE - 1))) & outside);
  }
}

function skipNaN({ codes, values }: Block, count: number, spare: number): void {
  for (let i = 0; i < count; i++) {
    if (!Number.isNaN(values[i])) continue;
    codes[i] = spare + (i & (SPARE - 1));
  }
}

export function jsCodeKernels(block: Block): CodeKernels {
  const { codes, sideCodes, values, second, rest } = block;
  const halves = wordsOf(values);
  return {
    fillRuns(inSideCodes, at, count, runs, code, origin) {
      const target = inSideCodes ? sideCodes : codes;
      for (let run = 0; run < runs; run++)
        for (const end = Math.min(halves[run] - origin, count); at < end; at++) target[at] = code + run;
      return at;
    },
    narrowFloats(inSideCodes, count) {
      const target = inSideCodes ? sideCodes : codes;
      for (let i = 0; i < count; i++) {
        target[i] = values[i];
        if (!Object.is(target[i], values[i])) return false;
      }
      return true;
    },
    narrowIntegers(inSideCodes, count, signed) {
      const target = inSideCodes ? sideCodes : codes;
      for (let i = 0; i < count; i++) {
        target[i] = halves[2 * i];
        if (halves[2 * i + 1] !== target[i] >> 31 || (target[i] < 0 && !signed)) return false;
      }
      return true;
    },
    splitIntegers: (count, signed) => splitIntegers(halves, 0, count, signed, values, 0, rest),
    joinIntegers: (count, signed) => joinIntegers(values, rest, count, signed, halves),
    allBelow(inSecond, count, limit) {
      for (let i = 0; i < count; i++)
        if (!(inSecond ? second[i] >= 0 && second[i] < limit : Math.abs(values[i]) < limit)) return false;
      return true;
    },
    highest: (inSideCodes, count, signed) => highest(inSideCodes ? sideCodes : codes, count, signed),
    combine: (count, size) => combine(block, count, size),
    discard: (count, from, width, spare) => discard(block, count, from, width, spare),
    blank(count, missing) {
      for (let i = 0; i < count; i++) if (values[i] === missing) values[i] = NaN;
    },
    rescale(count, factor, offset) {
      for (let i = 0; i < count; i++) values[i] = values[i] * factor + offset;
    },
    skipNaN: (count, spare) => skipNaN(block, count, spare),
    skipFalse(count, spare) {
      for (let i = 0; i < count; i++) if (!second[i]) codes[i] = spare + (i & (SPARE - 1));
    },
    spread(at, count, row, rows, column, inner, base, slab) {
      for (let i = at; i < at + count; i++) {
        codes[i] = (base + Math.imul(sideCodes[row], inner) + column) | (sideCodes[row] >> 31);
        if (++column < inner) continue;
        column = 0;
        if (++row < rows) continue;
        row = 0;
        base += slab;
      }
    },
  };
}
