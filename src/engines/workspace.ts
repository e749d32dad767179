import type { Block, CodeKernels, Kernel, SortKernels } from "./block.js";
import { jsCodeKernels } from "./js/codes.js";
import { jsSortKernels } from "./js/sorting.js";
import { AXIS_CODES, BLOCK, CODES, REST, SECOND, SECOND_REST, STATES, VALUES } from "./memory-map.js";
import { CORE, type KernelName } from "./wasm/binary.js";
import { compile, instantiate, newMemory } from "./wasm/load.js";

/** `slots` is a byte offset. Only the kernel of a state with `takesRows` reads `width` and `size`. */
export type Compiled = (slots: number, count: number, start: number, width: number, size: number) => unknown;

type WasmKernels = CodeKernels & SortKernels & Record<KernelName, Compiled>;

const FIRST_SIZE = STATES + 2 ** 17;
// Memory cannot shrink, so a workspace above `LARGEST_KEPT` bytes is not kept after its call. Up to `LARGEST_REUSED`, a
// workspace is held weakly and reused until collected, since fresh pages are slow to touch.
export const LARGEST_KEPT = 2 ** 25;
const LARGEST_REUSED = 2 ** 29;
// A query has one workspace for its keys and one for its states.
const MOST_KEPT = 2;
// Only a call of at least this many elements reuses a large workspace.
const FEWEST_FOR_LARGE = 2 ** 19;
// Below this many elements the engines are equally fast, so a small first call need not compile the binary.
const FEWEST_FOR_WASM = 512;

/** A browser has room for only about a hundred WebAssembly memories, so a smaller table gets no memory of its own. */
export const FEWEST_FOR_OWN_WASM = 2 ** 12;

/** One engine's memory: the scratch block, then room for states. */
export class Workspace {
  buffer!: ArrayBuffer;
  /** The owner of `buffer`, while the WebAssembly kernels can work on the buffer. */
  memory: WebAssembly.Memory | undefined;
  block!: Block;
  codeKernels!: CodeKernels;
  #wasm: WasmKernels | undefined;

  constructor(
    readonly engine: "js" | "wasm",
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

  /** A view of the state memory, counted in doubles. */
  slots(offset: number, length: number): Float64Array {
    return new Float64Array(this.buffer, STATES + 8 * offset, length);
  }

  /** The sort kernels, for a `list` at the start of the state memory. */
  sortKernels(list: Float64Array): SortKernels {
    return this.#wasm ?? jsSortKernels(this.block, list);
  }

  /** A WebAssembly kernel; `undefined` where this workspace runs JavaScript, or if no kernel is named. */
  compiled(name: KernelName | undefined): Compiled | undefined {
    return name && this.#wasm?.[name];
  }

  /** Runs a state's WebAssembly kernel if the state has one, and otherwise its JavaScript kernel. */
  run(
    {
      wasm,
      kernel,
    }: { readonly wasm?: { readonly kernel: KernelName } | undefined; readonly kernel: Kernel },
    slots: Float64Array,
    count: number,
    start: number,
  ): void {
    const compiled = this.compiled(wasm?.kernel);
    if (compiled) compiled(slots.byteOffset, count, start, 0, 0);
    else kernel(this.block, slots, count, start);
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
      axisCodes: new Int32Array(buffer, AXIS_CODES, BLOCK),
      second: new Float64Array(buffer, SECOND, BLOCK),
      rest: new Float64Array(buffer, REST, BLOCK),
      secondRest: new Float64Array(buffer, SECOND_REST, BLOCK),
    };
    this.#wasm = memory && instantiate<WasmKernels>(CORE, memory);
    this.codeKernels = this.#wasm ?? jsCodeKernels(this.block);
  }
}

/** The engine that a call asks for. */
export type Engine = "auto" | "js" | "wasm" | undefined;

const small: Record<Workspace["engine"], Workspace[]> = { js: [], wasm: [] };
const large: Partial<Record<Workspace["engine"], WeakRef<Workspace> | undefined>> = {};

/** The engine for `elements` of input. */
export function chooseEngine(choice: Engine, elements: number): Workspace["engine"] {
  const wanted = choice === "wasm" || (choice !== "js" && elements >= FEWEST_FOR_WASM);
  if (wanted && compile(CORE)) return "wasm";
  if (choice !== "wasm") return "js";
  throw new RangeError(
    'engine is "wasm", but WebAssembly SIMD cannot run here; use "auto", or allow ' +
      "'wasm-unsafe-eval' in the Content Security Policy",
  );
}

/** Lends a workspace for `elements` of input. A call that user code makes meanwhile gets another workspace. */
export function withWorkspace<T>(choice: Engine, elements: number, use: (workspace: Workspace) => T): T {
  const engine = chooseEngine(choice, elements);
  // Reading a WeakRef keeps its target alive until the current job ends, so small calls skip the large workspace.
  const reused = elements >= FEWEST_FOR_LARGE ? large[engine]?.deref() : undefined;
  const workspace = reused ?? small[engine].pop() ?? new Workspace(engine);
  if (reused) large[engine] = undefined;
  try {
    return use(workspace);
  } finally {
    const size = workspace.buffer.byteLength;
    if (size <= LARGEST_KEPT) small[engine][Math.min(small[engine].length, MOST_KEPT - 1)] = workspace;
    else if (size <= LARGEST_REUSED) large[engine] = new WeakRef(workspace);
  }
}
