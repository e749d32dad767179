import { EVERY_FUNCTION, SECOND_INPUTS } from "../functions/lookup.js";
import { anything, checkOptions, type Rule, wholeNumber } from "../input/rules.js";
import type { Form, Inputs } from "../layout/forms.js";
import { type Call, toCall } from "../run/call.js";
import { copySettings, type Settings } from "../run/settings.js";
import { tasksOf, withInputs } from "../run/tasks.js";
import { decodeStates, encodeStates } from "./bytes/envelope.js";
import { type AccumulatorHeader, checkAccumulatorHeader, type GroupsHeader } from "./bytes/header.js";
import { SlotReader, storeStates } from "./bytes/stored-states.js";
import type { ChunkStates } from "./states/chunk-states.js";
import { checkMergeable } from "./states/mergeable.js";
import { RunningColumn } from "./states/running-column.js";

/** The names that errors use for an accumulator's two inputs. */
export const CHUNK = "the chunk";
export const MERGED = "the accumulator to merge";

export const START_RULE: Rule = wholeNumber(0, Number.MAX_SAFE_INTEGER - 2 ** 31);

/**
 * What the plain and the keyed accumulator share: one running column, and the reading of chunks and bytes for that
 * running column.
 */
export class Intake {
  readonly runningColumn: RunningColumn;
  readonly #chunkRules: Record<string, Rule> = { start: START_RULE };

  constructor(given: Settings) {
    const settings = copySettings(given);
    const input = SECOND_INPUTS.find((name) => settings[name] !== undefined);
    if (input)
      throw new TypeError(
        `the ${input === "weights" ? input : `elements of ${input}`} belong to a chunk, not to the accumulator; pass them with each chunk`,
      );
    if (settings.out)
      throw new TypeError("out has no effect on an accumulator, whose results may grow; omit it");
    const asked = tasksOf(settings, EVERY_FUNCTION);
    checkMergeable(asked, "an accumulator", "aggregate");
    this.runningColumn = new RunningColumn(settings, asked);
    for (const name of SECOND_INPUTS) this.#chunkRules[name] = anything;
  }

  /** The call for a chunk, which `read` lays out. */
  toCall(read: (form: Form) => Inputs, options: unknown): Call {
    // Every chunk must have its cells in the same order, whatever its strides.
    const layOut = (form: Form): Inputs => read(Object.assign(form, { anyCellOrder: false }));
    const { settings, asked } = this.runningColumn;
    if (options === undefined) return toCall(layOut, settings, asked);
    checkOptions(options, this.#chunkRules);
    const { start, ...second } = options as { start?: number };
    const own: Settings = { ...settings, ...second };
    const tasks = withInputs(asked, own);
    if ((own.weights ?? own.orderBy) !== undefined) checkMergeable(tasks, "an accumulator", "aggregate");
    return toCall(layOut, own, tasks);
  }

  /** Reads and checks another accumulator or its bytes. `partial` is `undefined` if `other` has seen no chunk. */
  open(other: unknown, isKeyed: boolean): { header: AccumulatorHeader; partial: ChunkStates | undefined } {
    const opened = decodeStates(other);
    const header = checkAccumulatorHeader(opened.header);
    if ((header.keys !== undefined) !== isKeyed)
      throw new RangeError(
        "a keyed accumulator and one with integer labels cannot merge; make both the same way",
      );
    const slots = new SlotReader(opened.slots);
    const partial = slots.takePartial(MERGED, this.runningColumn, header, header.sizes);
    slots.checkEnd();
    return { header, partial };
  }

  /** What `console.log` shows of the accumulator. */
  describe(): object {
    const { asked, extent } = this.runningColumn;
    return { func: asked.map(({ key }) => key), rows: extent?.rows ?? 0 };
  }

  toBytes(groups?: { header: GroupsHeader; version: number }): Uint8Array {
    const { header, sizes, arrays, version } = storeStates(this.runningColumn);
    return encodeStates(
      { ...header, ...groups?.header, sizes },
      arrays,
      Math.max(version, groups?.version ?? 1),
    );
  }
}
