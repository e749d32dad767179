// A program may hold thousands of small summaries, and fresh memory is slow to touch. So a running group table lies in
// a shared memory until another table takes the memory over. A large table that has been rebuilt too often gets a
// memory of its own.

import { KeyMemory, withKeyMemory } from "../../engines/keys/memory.js";
import { chooseEngine, type Engine, FEWEST_FOR_OWN, noteOwner, type Owner } from "../../engines/lending.js";
import { LARGEST_KEPT, Workspace } from "../../engines/workspace.js";

// Costs, in rows: the allowance for rebuilding beyond the chunks' own rows, and the cost per group or label.
const [MOST_REBUILT, COST_OF_ENTRY] = [2 ** 18, 4];

interface Common {
  readonly memory: KeyMemory;
  tenant: object | undefined;
  isInUse: boolean;
}

const commons: Partial<Record<Workspace["engine"], Common | undefined>> = {};

/** Where the group table of some running keys lies between chunks. */
export class TableMemory implements Owner {
  #own: KeyMemory | undefined;
  #isInUse = false;
  #rows = 0;
  #rebuilt = 0;
  // Stands for this table in the shared memory, which must not keep the table alive.
  readonly #tenant = {};

  constructor(readonly engine: Engine) {}

  /**
   * Lends the memory for a chunk of `rows`. `isIntact` says whether the memory still holds this table. `entries` is the
   * number of groups and labels that a rebuild would add again.
   */
  use<T>(rows: number, entries: number, use: (memory: KeyMemory, isIntact: boolean) => T): T {
    this.#rows += rows;
    const engine = chooseEngine(this.engine, this.#rows);
    if (this.#own) return this.#useOwn(this.#own, true, use);
    commons[engine] ??= { memory: new KeyMemory(new Workspace(engine)), tenant: undefined, isInUse: false };
    const common = commons[engine];
    const isIntact = common.tenant === this.#tenant;
    if (!isIntact) this.#rebuilt += Math.max(COST_OF_ENTRY * entries - rows, 0);
    if (entries >= FEWEST_FOR_OWN && this.#rebuilt > MOST_REBUILT)
      return this.#useOwn(this.#adopt(new KeyMemory(new Workspace(engine))), false, use);
    if (common.isInUse) return withKeyMemory(rows, (memory) => use(memory, false), engine);
    common.tenant = this.#tenant;
    common.isInUse = true;
    try {
      return use(common.memory, isIntact);
    } finally {
      common.isInUse = false;
      // A large memory stops being shared, so that it is freed together with this table.
      if (common.memory.words.byteLength > LARGEST_KEPT) {
        commons[engine] = undefined;
        this.#adopt(common.memory);
      }
    }
  }

  leaveWasm(): boolean {
    if (!this.#isInUse) this.#own?.leaveWasm();
    return !this.#isInUse;
  }

  #adopt(memory: KeyMemory): KeyMemory {
    this.#own = memory;
    if (memory.isCompiled) noteOwner(this);
    return memory;
  }

  #useOwn<T>(memory: KeyMemory, isIntact: boolean, use: (memory: KeyMemory, isIntact: boolean) => T): T {
    this.#isInUse = true;
    try {
      return use(memory, isIntact);
    } finally {
      this.#isInUse = false;
    }
  }
}
