import type { NullList } from "../../input/nulls.js";
import type { Selection } from "../../input/selection.js";
import type { Block } from "../block.js";
import { jsKeyKernels } from "../js/keys/index.js";
import { type Engine, withWorkspace } from "../lending.js";
import { BLOCK, CODES, SIDE_CODES, STATES, VALUES } from "../memory-map.js";
import { KEYS } from "../wasm/binary.js";
import { instantiate } from "../wasm/load.js";
import { LARGEST_KEPT, type Workspace } from "../workspace.js";
import type { KeyKernels } from "./kernels.js";
import { BOUNDS, HEAP, NULLS } from "./memory-map.js";

// Kernels may read or write one vector past the end of their input.
const OVERHANG = 16;

const kernelsByBuffer = new WeakMap<ArrayBuffer, KeyKernels>();

/** A workspace as the kernels for keys see it: the block, and a heap that is freed all at once. */
export class KeyMemory {
  block!: Block;
  kernels!: KeyKernels;
  /** The whole memory. Addresses index this array. */
  words!: Int32Array;
  /** The block's values as 32-bit words, two per value. */
  halves!: Int32Array;
  bounds!: Float64Array;
  nulls!: NullList;
  /** False on the JavaScript engine, and once the memory has outgrown WebAssembly. */
  isCompiled!: boolean;
  /** The first free address. */
  top = HEAP / 4;

  constructor(readonly workspace: Workspace) {
    this.#attach();
  }

  /** The address of `length` new words, which may hold anything. Earlier views and kernels may be stale afterwards. */
  allocate(length: number): number {
    const address = this.top;
    // Each allocation starts on a cache line.
    this.top += Math.ceil((length + OVERHANG) / 16) * 16;
    if (this.top > this.words.length) {
      const { workspace } = this;
      const doubles = (words: number): number => Math.ceil((words - STATES / 4) / 2);
      // Spare room must not make the workspace too large to be kept for reuse.
      const most = 4 * this.top <= LARGEST_KEPT ? LARGEST_KEPT / 4 : 2 ** 26;
      workspace.reserve(doubles(Math.max(this.top, Math.min(2 * this.top, most))), doubles(address));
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

  /** Stores a table for `recode`, which maps code −1 to `none`, and returns the table's address. */
  table(codes: ArrayLike<number>, none = -1): number {
    const address = this.allocate(codes.length + 1) + 1;
    this.words.set(codes, address);
    this.words[address - 1] = none;
    return address;
  }

  /** Frees all that lies from `address` on, or the whole heap. */
  free(address = HEAP / 4): void {
    this.top = address;
  }

  /** Moves to a plain buffer, with all that the heap holds. */
  leaveWasm(): void {
    this.workspace.leaveWasm();
    this.#attach();
  }

  /** Copies the places of the selected rows to the side codes. */
  loadPlaces({ places, count }: Selection): void {
    this.block.sideCodes.set(places.subarray(0, count));
  }

  /** Copies the block's codes to an address. */
  saveCodes(address: number, count: number): void {
    this.words.copyWithin(address, CODES / 4, CODES / 4 + count);
  }

  /** Copies words to the block's codes or side codes. */
  loadCodes(address: number, count: number, inSideCodes = false): void {
    this.words.copyWithin((inSideCodes ? SIDE_CODES : CODES) / 4, address, address + count);
  }

  #attach(): void {
    const { buffer, memory, block } = this.workspace;
    this.kernels =
      kernelsByBuffer.get(buffer) ?? (memory && instantiate<KeyKernels>(KEYS, memory)) ?? jsKeyKernels(block);
    kernelsByBuffer.set(buffer, this.kernels);
    this.block = block;
    this.words = new Int32Array(buffer);
    this.halves = new Int32Array(buffer, VALUES, 2 * BLOCK);
    this.isCompiled = memory !== undefined;
    this.bounds = new Float64Array(buffer, BOUNDS, 2);
    this.nulls = { places: new Int32Array(buffer, NULLS, BLOCK), length: this.nulls?.length ?? 0 };
  }
}

/** A stretch of the heap that can grow. */
export class Region {
  address = 0;
  length = 0;

  constructor(readonly memory: KeyMemory) {}

  get bytes(): Uint8Array {
    return new Uint8Array(this.memory.words.buffer, 4 * this.address, 4 * this.length);
  }

  /** Makes room for `length` words, keeping the first `kept`. */
  reserve(length: number, kept: number): void {
    if (length <= this.length) return;
    const from = this.address;
    const held = Math.min(Math.ceil(kept), this.length);
    this.length = Math.ceil(Math.max(length, 2 * this.length));
    this.address = this.memory.allocate(this.length);
    if (held > 0) this.memory.words.copyWithin(this.address, from, from + held);
  }
}

const memories = new WeakMap<Workspace, KeyMemory>();

/** A workspace's memory for keys, empty. */
export function keyMemoryOf(workspace: Workspace): KeyMemory {
  let memory = memories.get(workspace);
  if (memory?.block !== workspace.block) {
    memory = new KeyMemory(workspace);
    memories.set(workspace, memory);
  }
  memory.free();
  return memory;
}

/** Lends an empty memory for `elements` keys. */
export function withKeyMemory<T>(elements: number, use: (memory: KeyMemory) => T, engine?: Engine): T {
  return withWorkspace(engine, elements, (workspace) => use(keyMemoryOf(workspace)));
}
