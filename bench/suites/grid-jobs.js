// Jobs on images, sound and cubes, each against the loop that a user would write.
import { aggregate, coarsen, moving, rolling } from "../../dist/index.js";
import { filled, random, uniform } from "../harness/data.js";
import { againstLoop, whole } from "../harness/job.js";

function* tiles() {
  const side = 1024;
  const pixels = filled(Uint8ClampedArray, side * side * 4, () => whole(256));
  yield againstLoop(
    "`coarsen` of 1,024 × 1,024 × 4 bytes by 4 × 4 × 1",
    () => coarsen({ data: pixels, shape: [side, side, 4] }, [4, 4, 1]),
    () => {
      const means = new Float64Array(pixels.length / 16);
      for (let y = 0, at = 0; y < side; y++)
        for (let x = 0; x < side; x++) {
          const cell = ((y >> 2) * (side >> 2) + (x >> 2)) * 4;
          for (let channel = 0; channel < 4; channel++) means[cell + channel] += pixels[at++];
        }
      for (let cell = 0; cell < means.length; cell++) means[cell] /= 16;
      return means;
    },
    1.5,
  );

  const frames = 2 ** 20;
  const samples = filled(Float32Array, 2 * frames, () => 2 * random() - 1);
  yield againstLoop(
    "`max` of a million stereo samples by 256 × 1",
    () => coarsen({ data: samples, shape: [frames, 2] }, [256, 1], "max"),
    () => {
      const peaks = new Float32Array(frames / 128).fill(-Infinity);
      for (let frame = 0; frame < frames; frame++)
        for (let channel = 0; channel < 2; channel++) {
          const cell = 2 * (frame >> 8) + channel;
          const sample = samples[2 * frame + channel];
          if (sample > peaks[cell]) peaks[cell] = sample;
        }
      return peaks;
    },
    2.5,
  );
}

function* windows() {
  const length = 1_000_000;
  const codes = Int32Array.from({ length }, (_, i) => Math.floor(i / 1000));
  const prices = uniform(length);
  yield againstLoop(
    "`rolling` mean of a million values in sorted groups",
    () => rolling(codes, prices, { window: 20 }),
    () => {
      const means = new Float64Array(length);
      for (let i = 0, first = 0, sum = 0; i < length; i++) {
        if (codes[i] !== codes[first]) {
          first = i;
          sum = 0;
        }
        sum += prices[i];
        if (i - first >= 20) sum -= prices[i - 20];
        means[i] = i - first >= 19 ? sum / 20 : NaN;
      }
      return means;
    },
    2.5,
  );

  const [days, points] = [360, 8192];
  const cube = filled(Float32Array, days * points, random);
  yield againstLoop(
    "a 31-step mean along the first axis of 360 × 8,192 float32",
    () => moving({ data: cube, shape: [days, points] }, [31, 1]),
    () => {
      const means = new Float32Array(cube.length);
      const sums = new Float64Array(points);
      for (let day = 0, at = 0; day < days; day++)
        for (let point = 0; point < points; point++, at++) {
          sums[point] += cube[at];
          if (day >= 31) sums[point] -= cube[at - 31 * points];
          means[at] = day >= 30 ? sums[point] / 31 : NaN;
        }
      return means;
    },
    2,
  );

  const [height, width] = [1000, 1500];
  // Land comes in stretches, as on a map.
  const sea = Float32Array.from({ length: height * width }, (_, at) => (at % 997 < 300 ? NaN : random()));
  yield againstLoop(
    "a 3 × 3 `nanmean` of 1,000 × 1,500 float32",
    () =>
      moving({ data: sea, shape: [height, width] }, [3, 3], { func: "nanmean", center: true, minCount: 1 }),
    () => {
      const means = new Float32Array(sea.length);
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++) {
          let sum = 0;
          let count = 0;
          for (let row = Math.max(y - 1, 0); row <= Math.min(y + 1, height - 1); row++)
            for (let column = Math.max(x - 1, 0); column <= Math.min(x + 1, width - 1); column++) {
              const value = sea[row * width + column];
              if (Number.isNaN(value)) continue;
              sum += value;
              count++;
            }
          means[y * width + x] = sum / count;
        }
      return means;
    },
    1,
  );
}

function* trends() {
  const [days, points] = [360, 8192];
  const cube = Float32Array.from({ length: days * points }, (_, at) => at / points / 50 + random());
  const time = Float64Array.from({ length: days }, (_, day) => day);
  const one = new Int32Array(days);
  yield againstLoop(
    "`slope` along the first axis of a cube, with one `other` per step",
    () => aggregate(one, { data: cube, shape: [days, 64, 128] }, { axis: 0, func: "slope", other: time }),
    () => {
      const meanTime = time.reduce((a, b) => a + b) / days;
      const products = new Float64Array(points);
      let squares = 0;
      for (let day = 0, at = 0; day < days; day++) {
        const offset = time[day] - meanTime;
        squares += offset * offset;
        for (let point = 0; point < points; point++) products[point] += offset * cube[at++];
      }
      const slopes = new Float32Array(points);
      for (let point = 0; point < points; point++) slopes[point] = products[point] / squares;
      return slopes;
    },
    2,
  );
}

export async function* grids() {
  for (const jobs of [tiles, windows, trends]) yield* jobs();
}
