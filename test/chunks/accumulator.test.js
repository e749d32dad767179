import * as arrow from "apache-arrow";
import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import {
  aggregate,
  aggregateChunks,
  bin,
  createAccumulator,
  createKeyedAccumulator,
  datePart,
  groupBy,
} from "../../src/index.ts";
import { calls, MERGEABLE_NAMES, toleranceFor } from "../support/cases.js";
import { attempt, dense, expectSame, nested } from "../support/compare.js";
import { seeded } from "../support/random.js";
import { expectRefusals } from "../support/refusals.js";

const lists = fc.uniqueArray(fc.constantFrom(...MERGEABLE_NAMES), { minLength: 1, maxLength: 4 });

// Cuts a call along its first reduced axis.
function cut({ plain: { labels, values, weights, other, shape, axes, Input }, listed }, random) {
  const [axis] = axes;
  const labelShape = axes.map((one) => shape[one]);
  const edges = [
    0,
    ...Array.from({ length: random() * 5 }, () => Math.floor(random() * (shape[axis] + 1))),
    shape[axis],
  ].sort((a, b) => a - b);
  return edges.slice(1).map((to, i) => {
    const slice = (data, whole, along) => {
      const { stride } = ndarray(data, whole);
      return ndarray(data, whole.with(along, to - edges[i]), stride, edges[i] * stride[along]);
    };
    const groupIdx = labels.map((list) => slice(list, labelShape, 0));
    return {
      groupIdx: listed ? groupIdx : groupIdx[0],
      values: slice(Input.from(values), shape, axis),
      weights: weights && slice(weights, shape, axis),
      other: other && slice(other, shape, axis),
      start: edges[i] * labelShape.slice(1).reduce((a, b) => a * b, 1),
    };
  });
}

function expectLikeOneCall(accumulate) {
  fc.assert(
    fc.property(
      calls(lists, { merges: true }),
      fc.integer(),
      fc.constantFrom("js", "wasm"),
      (call, seed, engine) => {
        const options = { ...call.options, func: call.funcs, engine };
        const expected = attempt(() => aggregate(call.groupIdx, call.values, options));
        const random = seeded(seed);
        const actual = attempt(() =>
          accumulate(
            () => createAccumulator({ ...options, weights: undefined, other: undefined }),
            cut(call, random),
            random,
          ).result(),
        );
        expect(actual.error?.name).toBe(expected.error?.name);
        for (const func of expected.error ? [] : call.funcs)
          expectSame(actual.value[func], dense(expected.value[func]), toleranceFor(func));
      },
    ),
    { numRuns: 2 * fc.readConfigureGlobal().numRuns },
  );
}

test("any split, with starts, merged in any order and through bytes, equals one call", () => {
  expectLikeOneCall((create, chunks, random) => {
    const parts = chunks.map(({ groupIdx, values, ...options }) => create().add(groupIdx, values, options));
    const take = () => parts.splice(Math.floor(random() * parts.length), 1)[0];
    while (parts.length > 1) parts.push(take().merge(random() < 0.5 ? take() : take().toBytes()));
    return parts[0];
  });
});

test("without starts, chunks and merged accumulators follow what came before", () => {
  expectLikeOneCall((create, chunks, random) => {
    const whole = create();
    for (const { groupIdx, values, start, ...second } of chunks) {
      if (random() < 0.5) whole.add(groupIdx, values, second);
      else whole.merge(create().add(groupIdx, values, second));
    }
    return whole;
  });
});

test("variance merges stably, a value at a time", () => {
  const accumulator = createAccumulator("var");
  for (let i = 0; i < 2000; i++) accumulator.add([0, 1], [1e15 + (i % 2), 0.1]);
  expect(accumulator.result()[0]).toBeCloseTo(0.25, 12);
  expect(accumulator.result()[1]).toBe(0);
});

test("custom reductions of both kinds accumulate", () => {
  const func = [
    { name: "range", uses: ["max", "min"], finalize: (max, min) => max - min },
    {
      name: "logsum",
      init: () => 0,
      add: (s, x) => s + Math.log2(x),
      merge: (a, b) => a + b,
      finalize: (s) => s,
    },
  ];
  const merged = createAccumulator(func)
    .add([0, 2], [2, 4])
    .merge(createAccumulator(func).add([0, 0], [8, 16]).toBytes());
  expect(merged.result()).toEqual({ range: Float64Array.of(14, NaN, 0), logsum: Float64Array.of(8, NaN, 2) });
});

test("weighted and unweighted chunks mix, as do float32 and float64 ones", () => {
  const accumulator = createAccumulator(["mean", "var"]).add([], []).add([0], Float32Array.of(1));
  expect(accumulator.result().mean).toStrictEqual(Float32Array.of(1));
  expect(accumulator.add([0], [5], { weights: [3] }).result()).toStrictEqual({
    mean: Float64Array.of(4),
    var: Float64Array.of(3),
  });
});

test("a result is a copy, and exists before any chunk", () => {
  const accumulator = createAccumulator({ size: 2 });
  expect(accumulator.result()).toEqual(Float64Array.of(0, 0));
  accumulator.add([1], 5).result().fill(9);
  expect(accumulator.merge(accumulator).result()).toEqual(Float64Array.of(0, 10));
  expect(nested(createAccumulator({ size: [1, 2] }).result())).toEqual([[0, 0]]);
  expect([...createAccumulator("nanlen").add([0, 0], ["a", null]).result()]).toEqual([1]);
});

test("positions past 2^31 need a dtype that holds them", () => {
  const far = (dtype) =>
    createAccumulator({ func: "argmax", dtype })
      .add([0, 0], [1, 2], { start: 2 ** 40 })
      .result();
  expect([...far("float64")]).toEqual([2 ** 40 + 1]);
  expect(() => far()).toThrow(/argmax of group 0 is 1099511627777/);
});

test("an add or a merge that throws changes nothing", () => {
  const fussy = {
    name: "fussy",
    init: () => 0,
    add: (s, x) => s + x,
    merge: (a, b) => (b === 13 ? undefined : a + b),
    finalize: (s) => s,
  };
  for (const create of [createAccumulator, createKeyedAccumulator]) {
    const accumulator = create(["sum", fussy, "last"]).add([0, 1], [1, 2]);
    const before = accumulator.toBytes();
    const late = Array(9000).fill(7);
    expect(() => accumulator.add(late, late.with(8999, "x"))).toThrow(/position 8999/);
    expect(() => accumulator.add([0, 1], [1, 13])).toThrow(/what merge/);
    expect(() => accumulator.add([9, 0, 1], [1, 1, 13])).toThrow(/what merge of func "fussy" returns/);
    expect(() => accumulator.merge(create(["sum", fussy, "last"]).add([9, 0, 1], [1, 1, 13]))).toThrow(
      /what merge/,
    );
    expect(() => accumulator.add([5], [1n])).toThrow(/bigint64 values, but earlier ones were float64/);
    expect(accumulator.toBytes()).toEqual(before);
  }
});

test("strings merge along an axis, and in a list with counts", () => {
  const options = { func: ["min", "nanmax", "last", "nunique", "mode", "nanlen"], axis: 1 };
  const words = [
    ["b", null, "é", "b"],
    ["z", "", "a", "a"],
  ];
  const part = (from, to) =>
    createAccumulator(options).add(
      [0, 9, 0, 0].slice(from, to),
      words.map((row) => row.slice(from, to)),
      { start: from },
    );
  const [merged, whole] = [
    part(2, 4).merge(part(0, 2).toBytes()).result(),
    aggregate([0, 9, 0, 0], words, options),
  ];
  for (const func of options.func) expect(nested(merged[func])).toEqual(nested(whole[func]));
});

test("nunique and mode take room for their distinct pairs alone, and count 64-bit integers exactly", () => {
  const accumulator = createAccumulator(["nunique", "mode"]);
  const ids = BigUint64Array.from({ length: 5000 }, (_, i) => 2n ** 64n - 1n - BigInt(i % 7));
  for (let i = 0; i < 20; i++) accumulator.add(new Uint8Array(5000), ids);
  expect(accumulator.result()).toEqual({
    nunique: Int32Array.of(7),
    mode: BigUint64Array.of(2n ** 64n - 2n),
  });
  expect(accumulator.toBytes().length).toBeLessThan(600);
});

describe("keyed", () => {
  test("chunks in any order give what groupBy gives", () => {
    const key = fc.constantFrom("a", "b", "__proto__", 1, "1", 2n ** 70n, true, null, new Date(0), -Infinity);
    const chunks = fc.array(fc.array(fc.tuple(key, fc.integer({ min: -9, max: 9 }))), { maxLength: 5 });
    const func = ["sum", "first", "argmin"];
    const columns = (rows) => [rows.map(([one]) => one), rows.map(([, value]) => value)];
    fc.assert(
      fc.property(chunks, (list) => {
        const parts = list.map((rows, i) =>
          createKeyedAccumulator(func).add(...columns(rows), { start: list.slice(0, i).flat().length }),
        );
        const merged = parts.reduceRight(
          (whole, part) => whole.merge(part.toBytes()),
          createKeyedAccumulator(func),
        );
        const [keys, values] = columns(list.flat());
        expect(merged.result()).toEqual({
          labels: groupBy(keys).labels,
          values: groupBy(keys).aggregate(values, func),
        });
      }),
    );
  });

  test("a Date and that instant in Arrow are one group, and 64-bit integers have one type", () => {
    const time = arrow.vectorFromArray([5], new arrow.TimestampMillisecond());
    const [small, large] = [1n, 1700000000000000000n].map((id) => arrow.vectorFromArray([id]));
    for (const [chunks, labels, values] of [
      [[[new Date(5)], time], [new Date(5)], [2]],
      [
        [small, large],
        [1n, 1700000000000000000n],
        [1, 1],
      ],
    ]) {
      for (const [first, second] of [chunks, chunks.toReversed()]) {
        const one = (keys) => createKeyedAccumulator().add(keys, 1);
        expect(one(first).add(second, 1).result()).toEqual({ labels, values: Float64Array.from(values) });
        expect(one(first).merge(one(second).toBytes()).result()).toEqual({
          labels,
          values: Float64Array.from(values),
        });
      }
    }
  });

  test("it keeps missing keys if asked, and takes bins", () => {
    const create = () => createKeyedAccumulator({ dropMissing: false });
    const merged = create()
      .add([null, "b"], [1, 2])
      .merge(create().add(["a", NaN], [4, 8]));
    expect(merged.result()).toEqual({ labels: ["a", "b", null], values: Float64Array.of(4, 2, 9) });
    expect(() => createKeyedAccumulator().merge(merged)).toThrow(/another dropMissing/);
    const edges = [-10, 2, 10, Infinity];
    const binned = (x) => createKeyedAccumulator("len").add(bin(x, edges), x);
    const whole = groupBy(bin([50, -1, 11, -20], edges));
    expect(
      binned([50])
        .merge(binned([-1, 11, -20]))
        .result(),
    ).toEqual({ labels: whole.labels, values: whole.aggregate(1, "len") });
    const keys = { band: bin([1, 50, -20], edges), name: [null, "a", "a"] };
    expect(create().add(keys, 1).result().labels).toEqual(
      groupBy(keys, { observed: true, dropMissing: false }).labels,
    );
  });

  test("its keys may be grids that repeat along each other", () => {
    const keys = { row: [["a"], ["b"]], column: [[1, 2, 1]] };
    const values = [
      [1, 2, 4],
      [8, 16, 32],
    ];
    const { labels, values: sums } = createKeyedAccumulator().add(keys, values).add(keys, values).result();
    expect([labels, [...sums.data]]).toEqual([
      { row: ["a", "a", "b", "b"], column: [1, 2, 1, 2] },
      [10, 4, 80, 32],
    ]);
  });

  test("it takes factors, and an axis", () => {
    const accumulator = createKeyedAccumulator({ func: "mean", axis: 0 });
    accumulator.add(datePart(["2020-03-01"], "month"), [[1, 2]]).add(
      [3, 13],
      [
        [3, 4],
        [5, 6],
      ],
    );
    const { labels, values } = accumulator.result();
    expect([labels.length, nested(values)[1], nested(values)[2], nested(values)[12]]).toEqual([
      13,
      [NaN, NaN],
      [2, 3],
      [5, 6],
    ]);
  });
});

describe("aggregateChunks", () => {
  const chunk = { groupIdx: [0, 1], values: [1, 2] };

  test("it takes arrays and async iterables, and reports progress", async () => {
    const seen = [];
    const onProgress = (progress) => seen.push(progress);
    async function* stream() {
      yield { ...chunk, weights: [3, 1], start: 5 };
    }
    expect([...(await aggregateChunks([chunk, chunk], { onProgress }))]).toEqual([2, 4]);
    expect(await aggregateChunks(stream(), { func: ["sum", "argmin"], onProgress })).toEqual({
      sum: Float64Array.of(3, 2),
      argmin: Int32Array.of(5, 6),
    });
    expect(seen).toEqual([
      { done: 1, total: 2 },
      { done: 2, total: 2 },
      { done: 1, total: undefined },
    ]);
  });

  test("a signal stops an endless source and closes it", async () => {
    let closed = false;
    function* endless() {
      try {
        for (;;) yield chunk;
      } finally {
        closed = true;
      }
    }
    await expect(aggregateChunks(endless(), { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
    expect(closed).toBe(true);
  });

  test("a signal stops a source that is stuck", async () => {
    const stuck = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    await expect(aggregateChunks(stuck, { signal: AbortSignal.timeout(5) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });
});

expectRefusals(TypeError, [
  ...["median", "cumsum", "sort", "array", () => 0].map((func) => [
    () => createAccumulator(func),
    /needs whole groups.*createPool/,
  ]),
  [
    () => createAccumulator({ name: "s", init: () => 0, add: () => 0, finalize: () => 0 }),
    /needs a merge function/,
  ],
  [() => createAccumulator({ weights: [1] }), /weights belong to a chunk/],
  [() => createAccumulator({ fillValue: "x" }), /fillValue must be a number/],
  [() => createAccumulator("max").add([0], [1], { weights: [1] }), /weights has no effect on max/],
  [() => createAccumulator("first").add([0], [{}]), /keeps only numbers/],
  [() => createKeyedAccumulator({ size: 3 }), /size has no effect/],
  [() => createKeyedAccumulator().add({ codes: [0], labels: [{}] }, [1]), /labels must be distinct keys/],
  [() => aggregateChunks(3), /chunks must be an iterable/],
  [() => aggregateChunks([null]), /chunks\[0\] must be/],
]);
expectRefusals(RangeError, [
  [() => createAccumulator({ size: 2 ** 28 }), /size makes a result/],
  [() => createAccumulator().add([0], [1], { start: -1 }), /start must be a whole number/],
  [
    () =>
      createAccumulator({ axis: 0 })
        .add([0], [[1]])
        .add([0], [[1, 2]]),
    /shape \[groups, 2\], but this accumulator has \[groups, 1\]/,
  ],
  [
    () =>
      createAccumulator()
        .add([0], 1)
        .add([[0], [0]], 1),
    /shape \[groups, groups\]/,
  ],
  [
    () =>
      createAccumulator()
        .add([[20_000], [0]], 1)
        .add([[0], [20_000]], 1),
    /\[20001, 20001\].*createKeyedAccumulator/,
  ],
  [
    () =>
      aggregateChunks([
        { groupIdx: [0], values: 1 },
        { groupIdx: [-1], values: 1 },
      ]),
    /in chunk 1, groupIdx at position 0/,
  ],
]);

expectRefusals(TypeError, [
  [() => aggregateChunks([{ groupIdx: [0], values: [1], weight: [2] }]), /did you mean "weights"/],
]);

test("a custom merge never sees a state that holds nothing", () => {
  const func = {
    name: "onePlus",
    init: () => 1,
    add: (s, x) => s + x,
    merge: (a, b) => a + b,
    finalize: (s) => s,
  };
  expect([...createAccumulator(func).add([0], [5]).add([1], [7]).result()]).toEqual([6, 8]);
});

test("a NaN in any chunk leaves no position, even beside an infinity", () => {
  for (const order of [
    [NaN, -Infinity],
    [-Infinity, NaN],
  ]) {
    expect([...createAccumulator("argmin").add([0], [order[0]]).add([0], [order[1]]).result()]).toEqual([-1]);
  }
});

test("a chunk without a start follows the furthest one, and positions that were given stay", () => {
  const mixed = createAccumulator("argmax")
    .add([0], [1], { start: 10 })
    .add([1], [1], { start: 2 })
    .add([2], [1]);
  expect([...mixed.result()]).toEqual([10, 2, 11]);
  expect([...createAccumulator("argmax").add([3], [1]).merge(mixed).result()]).toEqual([10, 2, 11, 0]);
});

test.each([1, 100, 256, 257])(
  "chunks of %i, which may wait to be added together, give what one call gives",
  (step) => {
    const random = seeded(step);
    // The groups grow all the time, and some values are missing.
    const g = Int32Array.from({ length: 12_000 }, (_, i) => random() * (3 + i / 500));
    const a = Float64Array.from(g, () => (random() < 0.01 ? NaN : Math.floor(random() * 800) / 8));
    const func = ["nansum", "nanmean", "min", "nanmax", "len"];
    const accumulator = createAccumulator({ func });
    for (let at = 0; at < g.length; at += step) {
      const [codes, values, end] = [g.slice(at, at + step), a.slice(at, at + step), at + step];
      if (at === 5 * step) {
        expect(() => accumulator.add(codes.with(-1, -1), values)).toThrow(/labels start at 0/);
        expect(() => accumulator.add(codes, values.subarray(1))).toThrow(RangeError);
      }
      if (at === 9 * step) accumulator.merge(createAccumulator({ func }).add(codes, values));
      else accumulator.add(codes, values);
      // The caller may use its arrays again.
      values.fill(7);
      if (at === 20 * step)
        expect(accumulator.result()).toEqual(aggregate(g.slice(0, end), a.slice(0, end), func));
    }
    expect(createAccumulator({ func }).merge(accumulator).result()).toEqual(aggregate(g, a, func));
  },
);
