import * as arrow from "apache-arrow";
import { aggregate, bin, datePart, factorize, resample } from "../../dist/index.js";
import { filled, labels, random, uniform } from "../harness/data.js";
import { js, onFresh, race, rows, withMean, yardstick } from "../harness/race.js";

const LENGTH = 2_000_000;
const codesOf = (factor) => factor.codes;
const count = (number) => number.toLocaleString("en");

// Each makes keys from ids: a typed array, or the text of strings.
const scramble = (id) => Math.imul(id + 1, 0x9e3779b1);
const NUMBERS = {
  int32: (ids) => ids,
  "sparse int32": (ids) => ids.map(scramble),
  float64: (ids) => filled(Float64Array, ids.length, (i) => scramble(ids[i]) / 1000),
  "64-bit ids": (ids) => filled(BigInt64Array, ids.length, (i) => BigInt(scramble(ids[i])) * 0x7fffffc3n),
};
const toStrings = (ids) => Array.from(ids, (id) => `key-${String((id * 7919) % 1e7).padStart(8, "0")}`);

async function* againstPandas(python) {
  const pandas = python.run("pd.factorize(keys, sort=True)[0]");
  const run = async function* (workload, ours) {
    yield* rows(workload, await race({ ours, pandas }, { rounds: 7 }), { pandas: 0.9 });
  };
  for (const distinct of [1000, 500_000]) {
    const ids = labels(LENGTH, distinct);
    for (const [kind, make] of Object.entries(NUMBERS)) {
      const keys = make(ids);
      await python.load({ keys });
      yield* run(
        `${kind}, ${count(distinct)} distinct`,
        js(() => factorize(keys), codesOf),
      );
    }
    await python.load({ ids });
    await python.define(
      "keys",
      'np.array(["key-%08d" % (id * 7919 % 10**7) for id in ids.tolist()], dtype=object)',
    );
    // Parsed anew for each call: an engine remembers the hash of a string that it has seen.
    const text = JSON.stringify(toStrings(ids));
    yield* run(
      `JS strings, ${count(distinct)} distinct`,
      onFresh(() => JSON.parse(text), factorize, codesOf),
    );
    const column = arrow.vectorFromArray(toStrings(ids), new arrow.Utf8());
    yield* run(
      `Arrow Utf8, ${count(distinct)} distinct`,
      js(() => factorize(column), codesOf),
    );
  }
}

export const keys = (python) => withMean(againstPandas(python), "pandas", 0.45);

export async function* binsAndTimes(python) {
  const [g, x] = [labels(LENGTH, 1000), uniform(LENGTH)];
  const edges = uniform(100)
    .map((edge) => edge ** 3)
    .sort()
    .fill(0, 0, 1)
    .fill(1, 99);
  await python.load({ x, edges });
  const searched = await race({
    ours: js(
      () => bin(x, edges),
      (factor) => factor.codes.map((code) => code + 1),
    ),
    "numpy.searchsorted": python.run('np.searchsorted(edges, x, side="right")'),
  });
  yield* rows("`bin`, 100 uneven edges", searched, { "numpy.searchsorted": 0.35 });

  const times = filled(
    Float64Array,
    LENGTH,
    () => Date.UTC(2021, 0) + Math.floor(random() * 3 * 365 * 864e5),
  );
  const calls = [["`bin`, 100 even bins", () => bin(x, 100)]];
  for (const timeZone of ["UTC", "Europe/Berlin"]) {
    for (const part of ["month", "hour"])
      calls.push([`\`datePart\` ${part}, ${timeZone}`, () => datePart(times, part, { timeZone })]);
    for (const unit of ["day", "hour"])
      calls.push([`\`resample\` by ${unit}, ${timeZone}`, () => resample(times, unit, { timeZone })]);
  }
  for (const [workload, call] of calls) {
    const pair = await race({ ours: js(call, codesOf), "our `sum`": yardstick(() => aggregate(g, x)) });
    yield* rows(workload, pair, { "our `sum`": 4 });
  }

  const strings = JSON.parse(JSON.stringify(Array.from(times, (time) => new Date(time))));
  const parsed = await race(
    {
      ours: js(() => datePart(strings, "month"), codesOf),
      "Date.parse alone": js(
        () => filled(Float64Array, LENGTH, (i) => Date.parse(strings[i])),
        (numbers) => numbers.map((time) => new Date(time).getUTCMonth()),
      ),
    },
    { rounds: 5 },
  );
  yield* rows("`datePart` month, ISO strings", parsed, { "Date.parse alone": 1 });
}

export async function* growth() {
  const kinds = {
    ...NUMBERS,
    "Arrow Utf8": (ids) => arrow.vectorFromArray(toStrings(ids), new arrow.Utf8()),
    "JS strings": toStrings,
  };
  for (const [kind, make] of Object.entries(kinds)) {
    const [small, large] = [1e6, 1e7].map((length) => make(labels(length, length / 4)));
    const pair = await race(
      { ours: js(() => factorize(large), codesOf), "a tenth of each": yardstick(() => factorize(small)) },
      { rounds: 3 },
    );
    yield* rows(`${kind}, 10 million keys, 2.5 million distinct`, pair, { "a tenth of each": 20 });
  }
}

export async function* patterns() {
  const length = 500_000;
  const integers = (key) => filled(BigInt64Array, length, key);
  const strings = (key) => JSON.parse(JSON.stringify(Array.from({ length }, (_, i) => key(i))));
  const [ids, words] = [
    integers((i) => BigInt(scramble(i)) * 0x7fffffc3n),
    strings((i) => String(scramble(i)).padEnd(111, "x")),
  ];
  for (const [workload, keys, baseline] of [
    ...[16, 32, 44].map((bits) => [
      `multiples of 2^${bits}, twice over`,
      integers((i) => BigInt((i * 7919) % (length / 2)) << BigInt(bits)),
      ids,
    ]),
    ["sorted 64-bit ids", ids.toSorted(), ids],
    ["reversed 64-bit ids", ids.toSorted().reverse(), ids],
    ["strings with 100 characters in common", strings((i) => String(scramble(i)).padStart(111, "x")), words],
    ["sorted strings", words.toSorted(), words],
  ]) {
    const pair = await race(
      { ours: js(() => factorize(keys), codesOf), "random keys": yardstick(() => factorize(baseline)) },
      { rounds: 3 },
    );
    yield* rows(workload, pair);
  }
}
