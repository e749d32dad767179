import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as library from "../../src/index.ts";
import { readJson } from "../support/fixtures.js";
import { expectRefusals } from "../support/refusals.js";
import { createFor, SAMPLES } from "../support/samples.js";

const { createAccumulator, createKeyedAccumulator, createSummary } = library;
const stored = Object.assign(
  ...[1, 2, 3, 4].map((version) => readJson(`../fixtures/states-v${version}.json`)),
);
const bytesOf = (name) => Buffer.from(stored[name], "base64");
const fresh = (name) => createFor(SAMPLES[name], library);
const names = fc.constantFrom(...Object.keys(SAMPLES));

function sealed(body) {
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(body));
  return Buffer.concat([body, checksum]);
}

const headerOf = (bytes) => JSON.parse(bytes.subarray(12, 12 + bytes.readUInt32LE(8)));

function withHeader(bytes, header) {
  const text = Buffer.from(JSON.stringify(header));
  const start = Buffer.from(bytes.subarray(0, 12));
  start.writeUInt32LE(text.length, 8);
  return sealed(Buffer.concat([start, text, bytes.subarray(12 + bytes.readUInt32LE(8), -4)]));
}

test.each(Object.keys(SAMPLES))("stored bytes of a %s accumulator open, and adding goes on", (name) => {
  const { chunk, version = 1 } = SAMPLES[name];
  const [opened, direct] = [fresh(name).merge(bytesOf(name)), fresh(name).add(...chunk)];
  expect(opened.result()).toEqual(direct.result());
  expect(direct.toBytes()[4]).toBe(version);
  const more = SAMPLES[name].query
    ? [chunk[0]]
    : [...chunk.slice(0, 2), { other: chunk[2]?.other, orderBy: chunk[2]?.orderBy }];
  expect(opened.add(...more).result()).toEqual(direct.add(...more).result());
});

test("the bytes are laid out as documented", () => {
  const bytes = Buffer.from(createAccumulator("mean").add([1, 1], [2, 3]).toBytes());
  expect([bytes.toString("latin1", 0, 4), bytes.readUInt32LE(4)]).toEqual(["NDGA", 1]);
  expect(headerOf(bytes)).toEqual({
    funcs: ["mean"],
    states: ["sumCount/2"],
    extent: { type: "float64", before: [], after: [], flat: true, rows: 2, end: 2, anchored: false },
    sizes: [2],
  });
  expect([0, 1, 2, 3].map((i) => bytes.readDoubleLE(12 + bytes.readUInt32LE(8) + 8 * i))).toEqual([
    0, 0, 5, 2,
  ]);
  expect(sealed(bytes.subarray(0, -4))).toEqual(bytes);
});

test("bytes merge from any offset, from an ArrayBuffer, and from an accumulator that saw nothing", () => {
  const bytes = createAccumulator().add([0], [4]).toBytes();
  const shifted = Uint8Array.of(0, ...bytes).subarray(1);
  expect([
    ...createAccumulator().merge(shifted).merge(bytes.buffer).merge(createAccumulator()).result(),
  ]).toEqual([8]);
});

test("every cut, changed or extended copy is refused, and changes nothing", () => {
  fc.assert(
    fc.property(names, fc.nat(), fc.integer({ min: 1, max: 255 }), fc.nat(2), (name, place, flip, kind) => {
      const bytes = bytesOf(name);
      const at = place % bytes.length;
      const broken = [bytes.subarray(0, at), bytes.with(at, bytes[at] ^ flip), Uint8Array.of(...bytes, flip)][
        kind
      ];
      const accumulator = fresh(name).merge(bytes);
      const before = accumulator.toBytes();
      expect(() => accumulator.merge(broken)).toThrow(/^the bytes to merge/);
      expect(accumulator.toBytes()).toEqual(before);
    }),
  );
});

// What each field of a header may be changed to, and still describe the same slots.
const isWhole = (value) => Number.isInteger(value) && value >= 0;
const STILL_VALID = {
  flat: (value) => typeof value === "boolean",
  anchored: (value) => typeof value === "boolean",
  rows: isWhole,
  end: isWhole,
  present: (value) => Array.isArray(value) && value.every((name) => typeof name === "string"),
};

test("a wrong header under a right checksum is refused, and changes nothing", () => {
  const junk = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.array(fc.constantFrom(0, 1, 2, 4, -1, 2 ** 31)));
  const field = fc.constantFrom(
    ..."funcs states extent sizes keys names strings query results present type before after flat rows end anchored".split(
      " ",
    ),
  );
  fc.assert(
    fc.property(names, field, junk, (name, key, value) => {
      const header = headerOf(bytesOf(name));
      const owners = [header.extent, header, header.results?.[0].extent, header.results?.at(-1)];
      const owner = owners.find((one) => one && key in one) ?? (/keys|names/.test(key) && header);
      fc.pre(owner);
      fc.pre(!STILL_VALID[key]?.(value) && JSON.stringify(value) !== JSON.stringify(owner[key]));
      owner[key] = value;
      const accumulator = fresh(name).merge(bytesOf(name));
      const before = accumulator.toBytes();
      expect(() => accumulator.merge(withHeader(bytesOf(name), header))).toThrow(/to merge|cannot merge/);
      expect(accumulator.toBytes()).toEqual(before);
    }),
    { numRuns: 1000 },
  );
});

test("a sketch whose counts or buckets do not add up is refused", () => {
  const create = () => createAccumulator({ func: "median", accuracy: 0.01 });
  const bytes = Buffer.from(create().add([0, 0, 0, 0], [1, 5, 5, NaN]).toBytes());
  const first = 12 + bytes.readUInt32LE(8);
  const withSlot = (slot, number) => {
    const body = Buffer.from(bytes.subarray(0, -4));
    body.writeDoubleLE(number, first + 8 * slot);
    return sealed(body);
  };
  // The slots: NaN, values and buckets; then each bucket's number and count.
  for (const slot of [0, 1, 2, 4, 6]) {
    for (const number of [NaN, -1, 0, 0.5, 3, 2 ** 53, Infinity])
      expect(() => create().merge(withSlot(slot, number)), `${number} in slot ${slot}`).toThrow(
        /^the bytes to merge/,
      );
  }
  for (const [slot, number] of [
    [3, NaN],
    [3, Infinity],
    [5, NaN],
    [5, 0],
  ])
    expect(() => create().merge(withSlot(slot, number))).toThrow(/buckets that do not add up/);
});

test("a tally or a string that is not as it was written is refused", () => {
  const withSlot = (accumulator, slot, number) => {
    const body = Buffer.from(accumulator.toBytes().subarray(0, -4));
    body.writeDoubleLE(number, 12 + body.readUInt32LE(8) + 8 * slot);
    return sealed(body);
  };
  // The slots: NaN, values and entries; then a value, its rest and its count.
  const wide = createAccumulator("nunique").add([0], [5n]);
  for (const [slot, number] of [
    [3, NaN],
    [4, 0.5],
    [4, 5000],
    [5, 2],
  ])
    expect(() => wide.merge(withSlot(wide, slot, number))).toThrow(/do not add up/);
  for (const [func, slot] of [
    ["first", 0],
    ["max", 1],
    ["mode", 3],
  ]) {
    const text = createAccumulator(func).add([0], ["a"]);
    for (const number of [-1.5, 7])
      expect(() => text.merge(withSlot(text, slot, number))).toThrow(/a string that they do not hold/);
  }
});

const sums = Buffer.from(createAccumulator().add([2], [1]).toBytes());
expectRefusals(RangeError, [
  [
    () => createAccumulator().merge(sealed(Buffer.from(sums.with(4, 5).subarray(0, -4)))),
    /version 5.*upgrade/,
  ],
  [() => createAccumulator().merge(Buffer.from("some other file's content")), /not an accumulator's/],
  [
    () => createAccumulator().merge(withHeader(sums, { ...headerOf(sums), sizes: [2 ** 27] })),
    /hold 6 numbers, but their header needs/,
  ],
  [() => createAccumulator("mean").merge(sums), /has funcs sum, but this one has mean/],
  [
    () => createAccumulator({ compensated: true }).merge(sums),
    /same func, k, accuracy, compensated, dtype and minCount/,
  ],
  [() => createAccumulator({ size: 2 }).merge(sums), /has \[3\] groups, but size is \[2\]/],
  [() => createKeyedAccumulator().merge(sums), /cannot merge/],
  [() => createSummary({}).merge(sums), /a summary and an accumulator cannot merge/],
  [() => createAccumulator().merge(createSummary({})), /a summary and an accumulator cannot merge/],
]);
expectRefusals(TypeError, [
  [() => createAccumulator().merge([...sums]), /must be an accumulator, or the Uint8Array/],
]);
