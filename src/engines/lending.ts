// Every workspace comes from here, so that the process holds only a few WebAssembly memories. A browser has room for
// about a hundred in all.

import { CORE } from "./wasm/binary.js";
import { compile } from "./wasm/load.js";
import { LARGEST_KEPT, Workspace } from "./workspace.js";

// Up to this many bytes, a workspace that is too large to be kept is held weakly and reused until collected, since
// fresh pages are slow to touch.
const LARGEST_REUSED = 2 ** 29;
// A query has a workspace for its keys, one for its states, and one for its conditions and groupers.
const MOST_KEPT = 3;
// Only a call of at least this many elements reuses a large workspace.
const FEWEST_FOR_LARGE = 2 ** 19;
// Below this many elements the engines are equally fast, so a small first call need not compile the binary.
const FEWEST_FOR_WASM = 512;
const MOST_OWNED = 4;

/** A running table with fewer cells or groups than this is not worth a workspace of its own. */
export const FEWEST_FOR_OWN = 2 ** 12;

/** The engine that a call asks for. */
export type Engine = "auto" | "js" | "wasm" | undefined;

/** What holds a workspace for longer than a call. */
export interface Owner {
  /** Moves the workspace out of WebAssembly, unless the workspace is in use. Returns whether it moved. */
  leaveWasm(): boolean;
}

const small: Record<Workspace["engine"], Workspace[]> = { js: [], wasm: [] };
const large: Partial<Record<Workspace["engine"], WeakRef<Workspace> | undefined>> = {};
let owners: WeakRef<Owner>[] = [];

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

/** A workspace for `elements` of input, until it is given back. A call that comes meanwhile gets another. */
export function borrowWorkspace(choice: Engine, elements: number, mayGrow = true): Workspace {
  const engine = chooseEngine(choice, elements);
  // Reading a WeakRef keeps its target alive until the current job ends, so small calls skip the large workspace.
  const reused = mayGrow && elements >= FEWEST_FOR_LARGE ? large[engine]?.deref() : undefined;
  if (reused) large[engine] = undefined;
  return reused ?? small[engine].pop() ?? new Workspace(engine);
}

export function giveBackWorkspace(workspace: Workspace): void {
  const { engine } = workspace;
  const size = workspace.buffer.byteLength;
  if (size <= LARGEST_KEPT) small[engine][Math.min(small[engine].length, MOST_KEPT - 1)] = workspace;
  else if (size <= LARGEST_REUSED) large[engine] = new WeakRef(workspace);
}

/** Lends a workspace for `elements` of input. */
export function withWorkspace<T>(choice: Engine, elements: number, use: (workspace: Workspace) => T): T {
  const workspace = borrowWorkspace(choice, elements);
  try {
    return use(workspace);
  } finally {
    giveBackWorkspace(workspace);
  }
}

/** Notes that a WebAssembly workspace has got an owner. Only the latest few owners stay on that engine. */
export function noteOwner(owner: Owner): void {
  const living = owners.filter((one) => one.deref());
  owners = living.filter((one, i) => i > living.length - MOST_OWNED || !one.deref()?.leaveWasm());
  owners.push(new WeakRef(owner));
}
