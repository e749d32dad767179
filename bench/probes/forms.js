// What each common function costs per element along an axis, as a multiple of its flat form with the same options.
// Prints the flat time, and then the multiple for each number of kept elements before and after the groups.
import { aggregate, rolling, transform } from "../../dist/index.js";
import { filled, random } from "../harness/data.js";

const LENGTH = 2 ** 21;
const GROUPS = 12;
const KEPT = [2, 3, 8, 64, 1024, 8192];
const values = filled(Float32Array, LENGTH, random);
const mask = filled(Uint8Array, LENGTH, () => +(random() < 0.8));
const allCodes = filled(Int32Array, LENGTH, () => Math.floor(random() * GROUPS));

const CALLS = {
  ...Object.fromEntries(
    ["sum", "nanmean", "var", "max", "argmax", "nanlen", "any", "median", "cumsum", "rank"].map((func) => [
      func,
      (codes, data, options) => aggregate(codes, data, { func, ...options }),
    ]),
  ),
  anomaly: (codes, data, options) => transform(codes, data, { func: "mean", apply: "subtract", ...options }),
  rolling: (codes, data, options) => rolling(codes, data, { window: 5, ...options }),
};
const WEIGHTED = ["sum", "nanmean", "var"];

function nanoseconds(call, before, after, option, isPerCode) {
  const rows = Math.floor(LENGTH / before / after);
  const shape = before * after === 1 ? [rows] : [before, rows, after];
  const second = isPerCode ? mask.subarray(0, rows) : { data: mask, shape };
  const options = { axis: +(shape.length > 1), ...(option && { [option]: second }) };
  const times = [0, 1, 2].map(() => {
    const start = performance.now();
    call(allCodes.subarray(0, rows), { data: values, shape }, options);
    return performance.now() - start;
  });
  return (1e6 * Math.min(...times)) / (before * rows * after);
}

const forms = [...KEPT.map((kept) => [kept, 1]), ...KEPT.map((kept) => [1, kept]), [64, 3], [64, 64]];
console.log(`${"".padEnd(28)}flat, ns${forms.map((form) => form.join("·").padStart(7)).join("")}`);
for (const [name, call] of Object.entries(CALLS)) {
  if (process.argv.length > 2 && !process.argv.includes(name)) continue;
  for (const option of ["", "where", ...(WEIGHTED.includes(name) ? ["weights"] : [])])
    for (const isPerCode of option ? [false, true] : [false]) {
      const flat = nanoseconds(call, 1, 1, option, isPerCode);
      const multiples = forms.map((form) =>
        (nanoseconds(call, ...form, option, isPerCode) / flat).toFixed(1),
      );
      const label = `${name} ${option}${isPerCode ? " per code" : ""}`;
      console.log(
        label.padEnd(28) + flat.toFixed(2).padStart(8) + multiples.map((one) => one.padStart(7)).join(""),
      );
    }
}
