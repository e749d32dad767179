const PAGE = 65536;

// Null where WebAssembly SIMD is missing or forbidden.
const modules = new Map<string, WebAssembly.Module | null>();

// Reads the text that build.js spells.
function decode(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 40) bytes[length] = code === 35 ? 86 : 172;
    else bytes[length++] += (code === 126 ? 92 : code) - 40 - 3;
  }
  return bytes.subarray(0, length);
}

/** The module for a binary, compiled at the first use; null if the runtime cannot run the binary. */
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
