import type { CodeKernels, OrderKernels } from "../block.js";
import { BINARY } from "./binary.js";

/** Kernels by the name of their tally. `state` is a byte offset. */
export type WasmKernels = CodeKernels &
  OrderKernels &
  Partial<Record<string, (state: number, count: number, start: number) => void>>;

const PAGE = 65536;

// Undefined until first needed; null where WebAssembly SIMD is missing or forbidden.
let compiled: WebAssembly.Module | null | undefined;

function compile(): WebAssembly.Module | null {
  // Four bytes at a time: this runs once, in the interpreter.
  const words = new DataView(new ArrayBuffer(BINARY.length / 2 + 3));
  for (let at = 0; at < BINARY.length; at += 8)
    words.setUint32(at / 2, Number.parseInt(BINARY.slice(at, at + 8).padEnd(8, "0"), 16));
  try {
    return new WebAssembly.Module(words.buffer.slice(0, BINARY.length / 2));
  } catch {
    return null;
  }
}

export function wasmAvailable(): boolean {
  if (compiled === undefined) compiled = compile();
  return compiled !== null;
}

/** Kernels over a new memory of at least `bytes`; `undefined` if that cannot be had. */
export function instantiate(bytes: number): { buffer: ArrayBuffer; kernels: WasmKernels } | undefined {
  if (!wasmAvailable() || bytes > 2 ** 31) return undefined;
  const pages = Math.ceil(bytes / PAGE);
  try {
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { exports } = new WebAssembly.Instance(compiled as WebAssembly.Module, { env: { memory } });
    return { buffer: memory.buffer, kernels: exports as unknown as WasmKernels };
  } catch {
    return undefined;
  }
}
