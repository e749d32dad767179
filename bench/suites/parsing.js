// toNumbers, toTimes and parse, against the loops that a user would write.
import { rollups, sum } from "d3-array";
import { summarize, toNumbers, toTimes } from "../../dist/index.js";
import { filled, random } from "../harness/data.js";
import { js, race, rows } from "../harness/race.js";

// Cut from one text, as a CSV reader gives them.
const cells = (length, spell) => Array.from({ length }, spell).join("\n").split("\n");

function unpackByHand(packed, fill, scale, offset) {
  const out = new Float64Array(packed.length);
  // V8 runs this form several times faster than the same with `?:`.
  for (let i = 0; i < packed.length; i++) {
    if (packed[i] === fill) out[i] = Number.NaN;
    else out[i] = packed[i] * scale + offset;
  }
  return out;
}

export async function* parsing() {
  const prices = cells(1e6, () => (1000 * random()).toFixed(2));
  for (const [kind, strings] of [
    ["two decimals", prices],
    ["17 digits", cells(1e6, () => String(random()))],
  ]) {
    const peer = "`Float64Array.from(strings, Number)`";
    const times = await race(
      { ours: js(() => toNumbers(strings)), [peer]: js(() => Float64Array.from(strings, Number)) },
      { rounds: 5 },
    );
    yield* rows(`\`toNumbers\` of a million strings with ${kind}`, times, { [peer]: 1.5 });
  }

  for (const [kind, share] of [
    ["none", 0],
    ["a tenth", 0.1],
  ]) {
    const packed = filled(Int16Array, 2e6, () => (random() < share ? -32768 : 30_000 * random()));
    const options = { missingValue: -32768, scaleFactor: 0.01, addOffset: 273.15 };
    const times = await race({
      ours: js(() => toNumbers(packed, options)),
      "a loop": js(() => unpackByHand(packed, -32768, 0.01, 273.15)),
    });
    yield* rows(`\`toNumbers\` of 2 million packed int16, ${kind} missing`, times, { "a loop": 1 });
  }

  const stamps = cells(1e6, () => new Date(1.7e12 + Math.floor(1e11 * random())).toISOString());
  yield* rows(
    "`toTimes` of a million ISO strings",
    await race(
      { ours: js(() => toTimes(stamps)), "`Date.parse`": js(() => Float64Array.from(stamps, Date.parse)) },
      { rounds: 5 },
    ),
  );

  const shops = cells(1e6, () => `shop ${Math.floor(100 * random())}`);
  const table = prices.map((price, i) => ({ shop: shops[i], price }));
  const query = { parse: { price: "number" }, by: "shop", sort: false, results: { total: ["price", "sum"] } };
  const byHand = () =>
    rollups(
      table,
      (some) => sum(some, (row) => +row.price),
      (row) => row.shop,
    );
  yield* rows(
    "a sum by one key with `parse`, on a million rows of text",
    await race(
      {
        ours: js(
          () => summarize(table, query),
          (result) => result.map(({ total }) => total),
        ),
        d3: js(byHand, (result) => result.map(([, total]) => total)),
      },
      { rounds: 5 },
    ),
  );
}
