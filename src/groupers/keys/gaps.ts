import type { KeyMemory } from "../../engines/keys/memory.js";
import { wordsOf } from "../../input/typed.js";

/**
 * Runs `number` on a block that may have gaps, and gives those the code −1. Meanwhile they hold the
 * block's first key, which changes neither the set of keys nor their order, so no kernel tests for them.
 */
export function aroundGaps(
  memory: KeyMemory,
  count: number,
  inCodes: boolean,
  number: () => boolean,
): boolean {
  const { places, length } = memory.gaps;
  if (length > 0 && length < count) {
    let first = 0;
    while (first < length && places[first] === first) first++;
    const keys = inCodes ? memory.block.codes : wordsOf(memory.block.values);
    const width = inCodes ? 1 : 2;
    for (let word = 0; word < width; word++) {
      for (let i = 0; i < length; i++) keys[width * places[i] + word] = keys[width * first + word];
    }
  }
  if (length < count && !number()) return false;
  const { codes } = memory.block;
  for (let i = 0; i < length; i++) codes[places[i]] = -1;
  return true;
}
