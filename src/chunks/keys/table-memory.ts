import { KeyMemory } from "../../engines/keys/memory.js";
import {
  chooseEngine,
  type Engine,
  FEWEST_FOR_OWN_WASM,
  LARGEST_KEPT,
  Workspace,
} from "../../engines/workspace.js";

// A program may hold thousands of small accumulators, and fresh memory is slow to touch. So a running group table lies
// in a common memory until another takes that over. A table gets a memory of its own once it has been rebuilt too often.

// In rows: what rebuilding may cost beyond the chunks themselves, and what it costs for a table and for each of its groups or labels.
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
   * Lends the memory for a chunk of `rows`. `isIntact` says whether it still holds what was last left in it.
   * `entries` is the number of groups and labels that would have to be put back.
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
      // A large memory must go when its table does.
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
