import type { Block, CodeKernels, Kernel, SortKernels } from "./block.js";
import { jsCodeKernels } from "./js/codes.js";
import { jsSortKernels } from "./js/sorting.js";
import { BLOCK, CODES, REST, SECOND, SECOND_REST, SIDE_CODES, STATES, VALUES } from "./memory-map.js";
import { CORE, type KernelName } from "./wasm/binary.js";
import { instantiate, newMemory } from "./wasm/load.js";

/** A state's kernel takes the byte offset of the slots, then `count` and `start`. Other kernels say what they take. */
export type Compiled = (...numbers: number[]) => number;

type WasmKernels = CodeKernels & SortKernels & Record<KernelName, Compiled>;

const FIRST_SIZE = STATES + 2 ** 17;
/** Memory cannot shrink, so a workspace of more bytes than this is not kept after its call. */
export const LARGEST_KEPT = 2 ** 25;

/** One engine's memory: the scratch block, then room for states. */
export class Workspace {
  buffer!: ArrayBuffer;
  /** The owner of `buffer`, while the WebAssembly kernels can work on the buffer. */
  memory: WebAssembly.Memory | undefined;
  block!: Block;
  codeKernels!: CodeKernels;
  #wasm: WasmKernels | undefined;
  readonly #others = new Map<string, WasmKernels | undefined>();

  constructor(
    public engine: "js" | "wasm",
    bytes = FIRST_SIZE,
  ) {
    this.#allocate(bytes);
  }

  /**
   * Makes room for `length` doubles of state, keeping the first `kept` and the block. Earlier
   * views are stale afterwards. Memory is replaced, not grown: growing detaches a buffer, and
   * after that V8 slows every typed array in the process with a check.
   */
  reserve(length: number, kept: number): void {
    const old = this.buffer;
    const bytes = STATES + 8 * length;
    if (bytes <= old.byteLength) return;
    this.#allocate(Math.max(bytes, Math.min(2 * old.byteLength, LARGEST_KEPT)));
    new Float64Array(this.buffer).set(new Float64Array(old, 0, STATES / 8 + kept));
  }

  /** Moves to a plain buffer, and so frees the WebAssembly memory. Earlier views are stale afterwards. */
  leaveWasm(): void {
    const old = this.buffer;
    this.engine = "js";
    this.#allocate(old.byteLength);
    new Float64Array(this.buffer).set(new Float64Array(old));
  }

  /** A view of the state memory, counted in doubles. */
  slots(offset: number, length: number): Float64Array {
    return new Float64Array(this.buffer, STATES + 8 * offset, length);
  }

  /** The sort kernels, for a `list` at the start of the state memory. */
  sortKernels(list: Float64Array): SortKernels {
    return this.#wasm ?? jsSortKernels(this.block, list);
  }

  /**
   * A WebAssembly kernel; `undefined` where this workspace runs JavaScript, or if no kernel is named. A kernel that some
   * bundles leave out comes with its `binary`.
   */
  compiled(name: KernelName | undefined, binary?: string): Compiled | undefined {
    if (binary && this.memory && !this.#others.has(binary))
      this.#others.set(binary, instantiate<WasmKernels>(binary, this.memory));
    return name && (binary ? this.#others.get(binary) : this.#wasm)?.[name];
  }

  /** Runs a state's WebAssembly kernel, or its JavaScript kernel if there is none or that one declines the block. */
  run(
    {
      wasm,
      kernel,
    }: {
      readonly wasm?: { readonly kernel: KernelName; readonly binary?: string | undefined } | undefined;
      readonly kernel: Kernel;
    },
    slots: Float64Array,
    count: number,
    start: number,
  ): unknown {
    const compiled = this.compiled(wasm?.kernel, wasm?.binary);
    const isLeft = !compiled || compiled(slots.byteOffset, count, start);
    return isLeft ? kernel(this.block, slots, count, start) : undefined;
  }

  // A state too large for WebAssembly's memory carries on in JavaScript, with the same layout.
  #allocate(bytes: number): void {
    const memory = this.engine === "wasm" ? newMemory(bytes) : undefined;
    const buffer = memory?.buffer ?? new ArrayBuffer(bytes);
    this.memory = memory;
    this.buffer = buffer;
    this.block = {
      codes: new Int32Array(buffer, CODES, BLOCK),
      values: new Float64Array(buffer, VALUES, BLOCK),
      sideCodes: new Int32Array(buffer, SIDE_CODES, BLOCK),
      second: new Float64Array(buffer, SECOND, BLOCK),
      rest: new Float64Array(buffer, REST, BLOCK),
      secondRest: new Float64Array(buffer, SECOND_REST, BLOCK),
    };
    this.#wasm = memory && instantiate<WasmKernels>(CORE, memory);
    this.#others.clear();
    this.codeKernels = this.#wasm ?? jsCodeKernels(this.block);
  }
}
