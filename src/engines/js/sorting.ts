import type { Block, SortKernels } from "../block.js";

function place(
  codes: Int32Array,
  from: Float64Array,
  count: number,
  list: Float64Array,
  cursors: Int32Array,
  cells: number,
): boolean {
  let numbers = 0;
  for (let i = 0; i < count; i++) {
    const at = cursors[codes[i]];
    list[at] = from[i];
    cursors[codes[i]] = at + +(codes[i] < cells);
    numbers += +(from[i] <= Infinity);
  }
  return numbers < count;
}

// Lomuto's partition with the comparison used as a number: on random data a branch would be
// mispredicted half of the time.
function split(list: Float64Array, from: number, to: number, pivot: number, orEqual: boolean): number {
  let edge = from;
  for (let i = from; i < to; i++) {
    const value = list[i];
    list[i] = list[edge];
    list[edge] = value;
    edge += orEqual ? +(value <= pivot) : +(value < pivot);
  }
  return edge;
}

function sortShort(list: Float64Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const value = list[i];
    let j = i;
    for (; j > from && list[j - 1] > value; j--) list[j] = list[j - 1];
    list[j] = value;
  }
}

export function jsSortKernels({ codes, values, rest }: Block, list: Float64Array): SortKernels {
  return {
    place(fromRest, count, cursors, cells) {
      const view = new Int32Array(list.buffer, list.byteOffset + 8 * cursors);
      return place(codes, fromRest ? rest : values, count, list, view, cells);
    },
    split: (from, to, pivot, orEqual) => split(list, from, to, pivot, orEqual),
    sortShort: (from, to) => sortShort(list, from, to),
  };
}
