const PAGE = 65536;

// Null where WebAssembly SIMD is missing or forbidden.
const modules = new Map<string, WebAssembly.Module | null>();

function decode(hex: string): ArrayBuffer {
  // Four bytes at a time, since this loop runs once, in the interpreter.
  const words = new DataView(new ArrayBuffer(hex.length / 2 + 3));
  for (let at = 0; at < hex.length; at += 8)
    words.setUint32(at / 2, Number.parseInt(hex.slice(at, at + 8).padEnd(8, "0"), 16));
  return words.buffer.slice(0, hex.length / 2);
}

/** The module for a binary in hex, compiled at the first use; null if the runtime cannot run the binary. */
export function compile(binary: string): WebAssembly.Module | null {
  if (!modules.has(binary)) {
    try {
      modules.set(binary, new WebAssembly.Module(decode(binary)));
    } catch {
      modules.set(binary, null);
    }
  }
  return modules.get(binary) ?? null;
}

/** A new memory of at least `bytes`; `undefined` if the runtime refuses. */
export function newMemory(bytes: number): WebAssembly.Memory | undefined {
  const pages = Math.ceil(bytes / PAGE);
  try {
    return bytes > 2 ** 31 ? undefined : new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}

/** A binary's exports over a memory; `undefined` if the runtime cannot run the binary. */
export function instantiate<Kernels>(binary: string, memory: WebAssembly.Memory): Kernels | undefined {
  const module = compile(binary);
  return module ? (new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels) : undefined;
}
