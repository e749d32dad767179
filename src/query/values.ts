import type { Task } from "../functions/declaration.js";
import { needsSorting } from "../functions/order.js";
import { isFactor } from "../groupers/factor.js";
import { isMissing } from "../input/objects.js";
import { plainStore, timeOf, toNumber } from "../input/plain.js";
import { flatView } from "../input/read.js";
import type { View } from "../input/view.js";
import { VALUE_HINT, valueView } from "../layout/forms.js";
import type { Call } from "../run/call.js";
import { type Coding, codedCall } from "../run/coded-call.js";
import { leavesOf } from "../run/tasks.js";
import { ItemColumn, nameOf, type Skips } from "../tables/item-column.js";
import { type ColumnRef, isBuffered, type Table } from "../tables/table.js";
import { filterOf, maskOf, skipsOf } from "./filter.js";
import { type CheckedQuery, columnsIn, type ResultQuery, whereOf } from "./read-query.js";

/** A column of values, shared by all results that name the column. */
interface Input {
  readonly of: ColumnRef["of"];
  /** The results' own `where`, if the column's items are read only in the rows that pass. */
  readonly gate: ColumnRef["of"] | undefined;
  /** Present if the column is read item by item: an accessor, a field of rows, a factor or a filtered plain array. */
  readonly items: ItemColumn | undefined;
  view: View | undefined;
  holdsDates?: boolean | undefined;
}

const takesOnePass = (task: Task): boolean =>
  task.declaration.kind === "fold" && !task.declaration.state(task).after && !needsSorting(task);

function holdsDates(view: View): boolean {
  for (let position = 0; position < view.length; position++) {
    const item = view.get(position);
    if (!isMissing(item)) return timeOf(item) !== undefined;
  }
  return false;
}

/** The columns that a query's results read. `dropped` gives the rows that are in no group, whose items go unread. */
export class ResultInputs {
  readonly #inputs: Input[] = [];
  readonly #masks = new Map<ColumnRef["of"], Uint8Array>();

  constructor(
    readonly table: Table,
    readonly query: CheckedQuery,
    readonly dropped: Skips,
  ) {}

  /**
   * Whether every result is a fold that needs each block only once, judging by the query and the columns' containers.
   */
  get mayStream(): boolean {
    return this.query.results.every((result) => {
      const leaves = leavesOf(result.asked);
      if (!leaves.every(takesOnePass)) return false;
      const isTyped = (column: ColumnRef): boolean => isBuffered(this.table.stored(column));
      const columns = columnsIn(result);
      // An untyped column must be read whole to tell whether it holds objects, or to apply a result's filter or order.
      const needsWhole =
        whereOf(result) ||
        result.settings.orderBy !== undefined ||
        leaves.some(({ declaration }) => declaration.takes?.includes("objects"));
      return !needsWhole || columns.every(isTyped);
    });
  }

  /** Whether every item column begins with a number, in the block from `start`. */
  beginsWithNumbers(start: number): boolean {
    return this.query.results.flatMap(columnsIn).every((column) => {
      const input = this.#input(column);
      if (!input.items) return true;
      const item = input.items.firstPresent(start, this.dropped);
      input.holdsDates = timeOf(item) !== undefined;
      return item !== undefined && toNumber(item) !== undefined;
    });
  }

  /** A call for each result. `streamed` calls read items a block at a time, and cannot go back. */
  calls(coding: Coding, streamed: boolean): Call[] {
    for (const input of this.#inputs) if (input.items) input.view = undefined;
    return this.query.results.map((result) => {
      const { column, second, settings, asked } = result;
      const where = whereOf(result);
      const own = second.length > 0 ? { ...settings } : settings;
      for (const [option, one] of second) {
        const stored = this.table.stored(one);
        // `orderBy` is read from its container, since a view of values rounds times.
        if (option === "orderBy" && isBuffered(stored)) own[option] = stored;
        else if (one === where && !isBuffered(stored)) own[option] = this.#mask(one);
        else own[option] = this.#view(one, one === where ? undefined : where, streamed);
      }
      return codedCall(coding, column ? this.#view(column, where, streamed) : 1, own, asked);
    });
  }

  /** Whether a result's column holds `Date`s. Known only after `calls`. */
  holdsDates(result: ResultQuery): boolean {
    const input = result.column && this.#input(result.column, whereOf(result));
    if (!input || isBuffered(this.table.stored(result.column as ColumnRef))) return false;
    return input.holdsDates ?? holdsDates(input.view as View);
  }

  #input(column: ColumnRef, where?: ColumnRef): Input {
    const stored = this.table.stored(column);
    // A plain array may hold anything in the rows that are filtered out.
    const isFiltered =
      (this.query.where || where) && !isBuffered(stored) && !(stored as { shape?: unknown })?.shape;
    const hasItems = stored === undefined || isFactor(stored) || isFiltered;
    const gate = hasItems ? where?.of : undefined;
    let input = this.#inputs.find((one) => one.of === column.of && one.gate === gate);
    if (!input) {
      input = {
        of: column.of,
        gate,
        items: hasItems ? new ItemColumn(this.table, column) : undefined,
        view: undefined,
      };
      this.#inputs.push(input);
    }
    return input;
  }

  #view(column: ColumnRef, where: ColumnRef | undefined, streamed: boolean): View {
    const input = this.#input(column, where);
    const { items } = input;
    if (input.view) return input.view;
    if (!items) input.view = valueView(this.table.stored(column), nameOf(column)) as View;
    else if (streamed) input.view = items.asNumbers(this.dropped);
    else {
      const list = items.all(where ? skipsOf(this.#mask(where)) : this.dropped);
      input.view = flatView(plainStore(list), list.length, {
        name: items.name,
        hint: VALUE_HINT,
        flat: true,
      });
      input.holdsDates = undefined;
    }
    return input.view;
  }

  #mask(where: ColumnRef): Uint8Array {
    const { table } = this;
    if (!this.#masks.has(where.of))
      this.#masks.set(where.of, maskOf(filterOf(table, where, this.dropped), table.length, this.dropped));
    return this.#masks.get(where.of) as Uint8Array;
  }
}
