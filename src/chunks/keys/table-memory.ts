import { KeyMemory } from "../../engines/keys/memory.js";
import {
  chooseEngine,
  type Engine,
  FEWEST_FOR_OWN_WASM,
  LARGEST_KEPT,
  Workspace,
} from "../../engines/workspace.js";

// A program may hold thousands of small accumulators, and fresh memory is slow to touch. So a running group table lies
// in a shared memory until another table takes the memory over. A table that has been rebuilt too often gets a memory
// of its own.

// Costs, in rows: the allowance for rebuilding beyond the chunks' own rows, the cost per table, and the cost per group
// or label.
const [MOST_REBUILT, COST_OF_TABLE, COST_OF_ENTRY] = [2 ** 18, 512, 4];

interface Common {
  readonly memory: KeyMemory;
  tenant: object | undefined;
  isInUse: boolean;
}

const commons: Partial<Record<Workspace["engine"], Common | undefined>> = {};

/** Where the group table of some running keys lies between chunks. */
export class TableMemory {
  #own: KeyMemory | undefined;
  #rows = 0;
  #rebuilt = 0;

  constructor(readonly engine: Engine) {}

  /**
   * Lends the memory for a chunk of `rows`. `isIntact` says whether the memory still holds this table. `entries` is the
   * number of groups and labels that a rebuild would add again.
   */
  use<T>(rows: number, entries: number, use: (memory: KeyMemory, isIntact: boolean) => T): T {
    this.#rows += rows;
    const engine = chooseEngine(this.engine, this.#rows);
    const ownEngine = entries < FEWEST_FOR_OWN_WASM ? "js" : engine;
    if (this.#own) return this.#useOwn(ownEngine, use);
    commons[engine] ??= { memory: new KeyMemory(new Workspace(engine)), tenant: undefined, isInUse: false };
    const common = commons[engine];
    const isIntact = common.tenant === this;
    if (!isIntact) this.#rebuilt += Math.max(COST_OF_TABLE + COST_OF_ENTRY * entries - rows, 0);
    if (common.isInUse || this.#rebuilt > MOST_REBUILT) return this.#useOwn(ownEngine, use);
    common.tenant = this;
    common.isInUse = true;
    try {
      return use(common.memory, isIntact);
    } finally {
      common.isInUse = false;
      // A large memory stops being shared, so that it is freed together with this table.
      if (common.memory.words.byteLength > LARGEST_KEPT)
        [this.#own, commons[engine]] = [common.memory, undefined];
    }
  }

  #useOwn<T>(engine: Workspace["engine"], use: (memory: KeyMemory, isIntact: boolean) => T): T {
    if (this.#own && (engine === "js" || this.#own.workspace.engine === engine)) return use(this.#own, true);
    this.#own = new KeyMemory(new Workspace(engine));
    return use(this.#own, false);
  }
}
