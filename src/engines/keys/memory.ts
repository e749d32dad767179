import type { Gaps } from "../../input/raw.js";
import type { Block } from "../block.js";
import { jsKeyKernels } from "../js/keys/index.js";
import { BLOCK, STATES } from "../memory-map.js";
import { KEYS } from "../wasm/binary.js";
import { instantiate } from "../wasm/load.js";
import { type Engine, type Workspace, withWorkspace } from "../workspace.js";
import type { KeyKernels } from "./kernels.js";
import { BOUNDS, GAPS, HEAP } from "./memory-map.js";

// Kernels may read or write a vector past the end of what they are given.
const OVERHANG = 16;

const kernelsByBuffer = new WeakMap<ArrayBuffer, KeyKernels>();

class Outgrown extends Error {}

/** A workspace as the kernels for keys use it: the block, and a heap that is freed all at once. */
export class KeyMemory {
  block!: Block;
  kernels!: KeyKernels;
  /** All of the memory, which addresses index. */
  words!: Int32Array;
  bounds!: Float64Array;
  gaps!: Gaps;
  #top = HEAP / 4;

  constructor(readonly workspace: Workspace) {
    this.#attach();
  }

  /** The address of `length` new words, which may hold anything. Earlier views and kernels may be stale afterwards. */
  allocate(length: number): number {
    const address = this.#top;
    // Each address is on a cache line of its own.
    this.#top += Math.ceil((length + OVERHANG) / 16) * 16;
    if (this.#top > this.words.length) {
      const { workspace } = this;
      const before = workspace.memory;
      const doubles = (words: number): number => Math.ceil((words - STATES / 4) / 2);
      workspace.reserve(doubles(Math.max(this.#top, Math.min(2 * this.#top, 2 ** 26))), doubles(address));
      if (!before !== !workspace.memory) throw new Outgrown();
      this.#attach();
    }
    return address;
  }

  /** As `allocate`, with every word 0. */
  zeros(length: number): number {
    const address = this.allocate(length);
    this.words.fill(0, address, address + length);
    return address;
  }

  /** Copies a table for `recode` in, with `none` for code −1, and returns its address. */
  table(codes: ArrayLike<number>, none = -1): number {
    const address = this.allocate(codes.length + 1) + 1;
    this.words.set(codes, address);
    this.words[address - 1] = none;
    return address;
  }

  /** Frees all that lies from `address` on. */
  free(address = HEAP / 4): void {
    this.#top = address;
  }

  #attach(): void {
    const { buffer, memory, block } = this.workspace;
    this.kernels =
      kernelsByBuffer.get(buffer) ?? (memory && instantiate<KeyKernels>(KEYS, memory)) ?? jsKeyKernels(block);
    kernelsByBuffer.set(buffer, this.kernels);
    this.block = block;
    this.words = new Int32Array(buffer);
    this.bounds = new Float64Array(buffer, BOUNDS, 2);
    this.gaps = { places: new Int32Array(buffer, GAPS, BLOCK), length: this.gaps?.length ?? 0 };
  }
}

/** Lends a memory for `elements` keys. If they outgrow WebAssembly's, `use` starts again in JavaScript. */
export function withKeyMemory<T>(elements: number, use: (memory: KeyMemory) => T, engine?: Engine): T {
  const run = (workspace: Workspace): T => use(new KeyMemory(workspace));
  try {
    return withWorkspace(engine, elements, run);
  } catch (error) {
    if (error instanceof Outgrown) return withWorkspace("js", elements, run);
    throw error;
  }
}
