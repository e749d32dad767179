import { borrowWorkspace, type Engine, giveBackWorkspace } from "../lending.js";
import type { Workspace } from "../workspace.js";
import { type KeyMemory, keyMemoryOf } from "./memory.js";

/** The workspaces that one run of a query has borrowed. */
export class Loans {
  readonly #borrowed: Workspace[] = [];
  #scratch: KeyMemory | undefined;

  constructor(
    readonly engine: Engine,
    readonly rows: number,
  ) {}

  borrow(mayGrow = true): Workspace {
    const workspace = borrowWorkspace(this.engine, this.rows, mayGrow);
    this.#borrowed.push(workspace);
    return workspace;
  }

  /** The memory in which conditions and groupers work. */
  get scratch(): KeyMemory {
    this.#scratch ??= keyMemoryOf(this.borrow(false));
    return this.#scratch;
  }

  giveBack(): void {
    while (this.#borrowed.length > 0) giveBackWorkspace(this.#borrowed.pop() as Workspace);
    this.#scratch = undefined;
  }
}
