import { seeded } from "../../test/support/random.js";

export const random = seeded(1);

export function filled(Class, length, draw, Buffer = ArrayBuffer) {
  const array = new Class(new Buffer(length * Class.BYTES_PER_ELEMENT));
  for (let i = 0; i < length; i++) array[i] = draw(i);
  return array;
}

export const labels = (length, groups, Buffer) => filled(Int32Array, length, () => random() * groups, Buffer);
export const uniform = (length, Buffer) => filled(Float64Array, length, random, Buffer);

/** The workload of numpy-groupies' own benchmark. */
export function groupiesWorkload() {
  const a = uniform(500_000).map((x) => (x > 0.8 ? 0 : x));
  return { g: labels(a.length, 1000), a, withNaN: a.map((x) => (random() < 0.2 ? NaN : x)) };
}
