// Jobs on sparse matrices, graphs and flags, each against the loop that a user would write.
import { aggregate } from "../../dist/index.js";
import { filled, labels, random, uniform } from "../harness/data.js";
import { againstLoop, whole } from "../harness/job.js";

function offsetsOf(count, draw, first = 0) {
  const offsets = new Int32Array(count + 1).fill(first);
  for (let segment = 0; segment < count; segment++) offsets[segment + 1] = offsets[segment] + draw();
  return offsets;
}

function* shortSegments() {
  const count = 100_000;
  const offsets = offsetsOf(count, () => 8 + whole(17));
  const values = filled(Float32Array, offsets[count], random);
  yield againstLoop(
    "sums of 100,000 segments of about 16 float32",
    () => aggregate({ offsets }, values),
    () => {
      const sums = new Float32Array(count);
      for (let segment = 0; segment < count; segment++) {
        let sum = 0;
        for (let at = offsets[segment], end = offsets[segment + 1]; at < end; at++) sum += values[at];
        sums[segment] = sum;
      }
      return sums;
    },
    1.5,
  );
  yield againstLoop(
    "`softmax` of such segments",
    () => aggregate({ offsets }, values, "softmax"),
    () => {
      const shares = new Float32Array(values.length);
      for (let segment = 0; segment < count; segment++) {
        const from = offsets[segment];
        const to = offsets[segment + 1];
        let largest = -Infinity;
        let sum = 0;
        for (let at = from; at < to; at++) if (values[at] > largest) largest = values[at];
        for (let at = from; at < to; at++) {
          shares[at] = Math.exp(values[at] - largest);
          sum += shares[at];
        }
        for (let at = from; at < to; at++) shares[at] /= sum;
      }
      return shares;
    },
    1.2,
  );
}

function* bags() {
  const [count, words, width] = [2000, 20_000, 64];
  const table = filled(Float32Array, words * width, random);
  const offsets = offsetsOf(count, () => 10 + whole(21));
  const take = labels(offsets[count], words);
  yield againstLoop(
    "2,000 bags of about 20 rows, taken from 20,000 × 64 float32",
    () => aggregate({ offsets }, { data: table, shape: [words, width] }, { axis: 0, take }),
    () => {
      const sums = new Float32Array(count * width);
      for (let bag = 0; bag < count; bag++)
        for (let at = offsets[bag]; at < offsets[bag + 1]; at++)
          for (let column = 0, row = take[at] * width; column < width; column++)
            sums[bag * width + column] += table[row + column];
      return sums;
    },
    1,
  );
}

function* lineChart() {
  const pixels = 1500;
  const series = uniform(5e6);
  const offsets = Int32Array.from({ length: pixels + 1 }, (_, pixel) => 2e6 + (pixel * 1e6) / pixels);
  const func = ["min", "max", "first", "last"];
  yield againstLoop(
    "`min`, `max`, `first` and `last` in 1,500 segments that cover a fifth of 5 million values",
    () => aggregate({ offsets }, series, func),
    () => {
      const [min, max, first, last] = func.map(() => new Float64Array(pixels));
      for (let pixel = 0; pixel < pixels; pixel++) {
        const from = offsets[pixel];
        const to = offsets[pixel + 1];
        let low = Infinity;
        let high = -Infinity;
        for (let at = from; at < to; at++) {
          if (series[at] < low) low = series[at];
          if (series[at] > high) high = series[at];
        }
        min[pixel] = low;
        max[pixel] = high;
        first[pixel] = series[from];
        last[pixel] = series[to - 1];
      }
      return { min, max, first, last };
    },
    1.2,
    (results) => func.flatMap((name) => [...results[name]]),
  );
}

function* flags() {
  const length = 2e6;
  const codes = labels(length, 1000);
  const quality = filled(Uint16Array, length, () => (random() < 0.002 ? 1 << whole(16) : 0));
  yield againstLoop(
    "`bitor` of 2 million uint16 in 1,000 groups",
    () => aggregate(codes, quality, "bitor"),
    () => {
      const bits = new Uint16Array(1000);
      for (let i = 0; i < length; i++) bits[codes[i]] |= quality[i];
      return bits;
    },
    1.5,
  );
}

export async function* segments() {
  for (const jobs of [shortSegments, bags, lineChart, flags]) yield* jobs();
}
