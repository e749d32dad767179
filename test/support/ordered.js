// Random calls with an `orderBy`, in each kind of time.
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { expect } from "vitest";
import { calls, toleranceFor } from "./cases.js";
import { attempt, expectSame } from "./compare.js";
import { seeded } from "./random.js";
import { reference } from "./reference.js";

export const NANOS = 1_700_000_000_123_456_789n;

export function inArrow(type, ticks) {
  const nullBitmap = new Uint8Array(Math.ceil(ticks.length / 8));
  for (const [i, tick] of ticks.entries()) if (tick !== null) nullBitmap[i >> 3] |= 1 << (i & 7);
  return arrow.makeVector(
    arrow.makeData({ type, data: BigInt64Array.from(ticks, (tick) => tick ?? 0n), nullBitmap }),
  );
}

// Whole ticks, or null, as each kind of time: its container, and the length of a tick in the units of `span`.
const orNull = (convert) => (ticks) => ticks.map((tick) => (tick === null ? null : convert(tick)));
const inNanos = orNull((tick) => NANOS + BigInt(tick));
export const TIMES = {
  floats: [(ticks) => Float64Array.from(ticks, (tick) => (tick ?? NaN) / 4 - 3), 0.25],
  dates: [orNull((tick) => new Date(1.7e12 + tick)), 1],
  bigints: [inNanos, 1],
  "Arrow int64": [(ticks) => inArrow(new arrow.Int64(), inNanos(ticks)), 1],
  "Arrow nanoseconds": [(ticks) => inArrow(new arrow.TimestampNanosecond(), inNanos(ticks)), 1e-6],
};

/** Random calls with an `orderBy` of one time per code, which may be tied, missing or sorted. */
export function orderedCalls(names) {
  const times = fc.record({
    seed: fc.nat(),
    kind: fc.constantFrom(...Object.keys(TIMES)),
    range: fc.constantFrom(3, 40, 1e6),
    missing: fc.constantFrom(0, 0, 0.2),
    isSorted: fc.constantFrom(false, false, true),
    engine: fc.constantFrom("js", "wasm"),
  });
  return fc
    .tuple(calls(fc.constantFrom(...names).map((name) => [name])), times)
    .map(([call, { seed, kind, range, missing, isSorted, engine }]) => {
      const [random, { shape, values }] = [seeded(seed), call.plain];
      const all = values.map(() => Math.floor(random() * range));
      const ticks = (isSorted ? all.sort((a, b) => a - b) : all).map((tick) =>
        random() < missing ? null : tick,
      );
      const [contain, tick] = TIMES[shape.length > 1 ? "floats" : kind];
      const orderBy = shape.length > 1 ? { data: contain(ticks), shape } : contain(ticks);
      const options = { ...call.options, func: call.funcs[0], orderBy, engine };
      return { ...call, options, tick, plain: { ...call.plain, orderBy: ticks.map((one) => one ?? NaN) } };
    });
}

export async function expectReference(run, { groupIdx, values, options, plain }, more, perElement) {
  const expected = attempt(() => reference(plain, { ...options, ...more }, perElement));
  const pending = (async () => run(groupIdx, values, options))();
  if (expected.error) await expect(pending).rejects.toThrow(RangeError);
  else expectSame(await pending, expected.value, toleranceFor(options.func));
}
