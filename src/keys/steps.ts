import { bucketOf } from "../engines/js/keys/steps.js";
import { type KeyMemory, Region, withKeyMemory } from "../engines/keys/memory.js";
import { forEachBlock } from "../input/blocks.js";
import type { View } from "../input/view.js";
import { newCodes } from "./codes.js";

const MOST_BUCKETS = 2 ** 22;

/** The smallest and the largest number, NaN aside; `[Infinity, -Infinity]` if there is none. */
export function boundsOf(view: View, finiteOnly = false): [number, number] {
  return withKeyMemory(view.length, ({ block, kernels, bounds }) => {
    let low = Infinity;
    let high = -Infinity;
    forEachBlock(view.length, (start, count) => {
      view.read(block.values, start, count);
      kernels.boundValues(count, finiteOnly);
      [low, high] = [Math.min(low, bounds[0]), Math.max(high, bounds[1])];
    });
    return [low, high];
  });
}

/** Replaces the first `count` of a block's values by their codes. */
export type Search = (count: number) => void;

/** A step function from numbers to codes. Below the first edge, and for NaN, the code is −1. */
export class Steps {
  readonly edges: number[] = [];
  /** The code before each edge, and last the code from the final edge on. */
  readonly codes = [-1];

  /** `finish` works on each block's codes once they are found. */
  constructor(readonly finish?: (memory: KeyMemory, count: number) => void) {}

  /** From `edge` on, the code is `code`. Edges must not descend. */
  add(edge: number, code: number): void {
    const { edges, codes } = this;
    if (edges.length > 0 && edge === edges[edges.length - 1]) codes[edges.length] = code;
    else if (code !== codes[edges.length]) {
      edges.push(edge);
      codes.push(code);
    }
  }

  /** The code of each element. */
  assign(view: View): Int32Array {
    const result = newCodes(view.length, Infinity) as Int32Array;
    withKeyMemory(view.length, (memory) => {
      const search = this.loadInto(new Region(memory), view.length);
      const { codes, values } = memory.block;
      forEachBlock(view.length, (start, count) => {
        view.read(values, start, count);
        search(count);
        result.set(codes.subarray(0, count), start);
      });
    });
    return result;
  }

  /** Writes the tables for a search of about this many `elements` to a region. */
  loadInto(region: Region, elements: number): Search {
    const search = this.#load(region, elements);
    return (count) => {
      search(count);
      this.finish?.(region.memory, count);
    };
  }

  // Arithmetic puts each value in one of many even buckets, and so past all the edges in earlier buckets. A binary
  // search among the few edges of the value's own bucket follows. Edges go through the same monotonic arithmetic, so
  // rounding misplaces nothing.
  #load(region: Region, elements: number): Search {
    const { memory } = region;
    const { edges, codes } = this;
    const low = edges.find(Number.isFinite) ?? 0;
    const high = edges.at(edges.at(-1) === Infinity ? -2 : -1) ?? 0;
    // A little more than one bucket per edge keeps nearly even edges, such as days, in buckets of their own.
    const top = Math.min(
      Math.max(Math.ceil(1.25 * edges.length), Math.min(8 * edges.length, elements >> 4, 2048)),
      MOST_BUCKETS,
    );
    const scale = high > low ? Math.min(top / 2 / (high / 2 - low / 2), Number.MAX_VALUE) : 1;

    const before = new Int32Array(top + 2);
    let fullest = 0;
    for (const edge of edges) fullest = Math.max(fullest, ++before[bucketOf(edge, low, scale, top) + 1]);
    for (let bucket = 0; bucket <= top; bucket++) before[bucket + 1] += before[bucket];
    if (fullest <= 1) {
      region.reserve(4 * (top + 1), 0);
      const forks = region.address;
      const { words } = memory;
      const doubles = new Float64Array(words.buffer, 4 * forks, 2 * (top + 1));
      for (let bucket = 0; bucket <= top; bucket++) {
        doubles[2 * bucket] = before[bucket] < edges.length ? edges[before[bucket]] : NaN;
        words[forks + 4 * bucket + 2] = codes[before[bucket]];
        words[forks + 4 * bucket + 3] = codes[before[bucket + 1]];
      }
      return (count) => {
        memory.kernels.bucket(count, low, scale, top);
        memory.kernels.choose(count, forks);
      };
    }

    const longestStep = 2 ** (31 - Math.clz32(fullest));
    const doubles = edges.length + 2 * fullest;
    region.reserve(2 * doubles + before.length + codes.length, 0);
    const sorted = region.address;
    const guide = sorted + 2 * doubles;
    const table = guide + before.length;
    memory.words.set(before, guide);
    memory.words.set(codes, table);
    // No value passes a NaN, so a search may run past the last edge.
    new Float64Array(memory.words.buffer, 4 * sorted, doubles).fill(NaN).set(edges);
    return (count) => {
      const { kernels } = memory;
      kernels.bucket(count, low, scale, top);
      kernels.recode(count, guide);
      for (let step = longestStep; step >= 1; step /= 2) kernels.advance(count, sorted, step);
      kernels.recode(count, table);
    };
  }
}
