import { type Accumulator, createAccumulator } from "../chunks/accumulator.js";
import { keyFromText, keyToText } from "../chunks/bytes/key-text.js";
import { createKeyedAccumulator } from "../chunks/keyed-accumulator.js";
import { EVERY_FUNCTION } from "../functions/lookup.js";
import { describe } from "../input/describe.js";
import { listMissing } from "../input/missing.js";
import type { Settings } from "../run/settings.js";
import type { CustomReduction } from "../types/funcs.js";

/** What a worker must know to make the caller's accumulator. BullMQ stores it as JSON. */
export interface JobSettings {
  readonly keyed: boolean;
  /** A custom reduction travels as its name alone. */
  readonly funcs: readonly (string | { readonly custom: string })[];
  readonly options: {
    readonly missingValue?: string | undefined;
    /** A list has its own field, so that a worker that predates lists refuses the job and does not misread it. */
    readonly missingValues?: readonly string[] | undefined;
  };
  /** A query, as JSON text. With a query, the other fields are placeholders. */
  readonly query?: string;
}

export interface JobData {
  /** Workers of every version look for the settings under this name. */
  readonly recipe: JobSettings;
  /** The job's place among its parent's children, which come back in no order. */
  readonly index: number;
  readonly descriptor?: unknown;
  /** How many children a merge should have. Callers of version 0.1 do not say. */
  readonly children?: number;
}

export interface JobResult {
  readonly index: number;
  /** The accumulator's bytes, in base64. */
  readonly state: string;
  /** How many chunks the state holds. Absent if a worker of version 0.1 contributed to the state. */
  readonly chunks?: number | undefined;
}

export function toJobSettings(settings: Settings, keyed: boolean): JobSettings {
  // The fill and the memory order matter only to the caller, and a fill may not survive JSON.
  const { func = "sum", fillValue, order, missingValue, ...options } = settings;
  const funcs = [...new Set([func].flat())].map((one) => {
    const { name } = EVERY_FUNCTION.find(one);
    return typeof one === "string" ? one : typeof one === "function" ? name : { custom: name };
  });
  // JSON has no bigint or infinity.
  const texts = listMissing(missingValue)
    .filter((value) => !Number.isNaN(value))
    .map(keyToText);
  const missing = texts.length > 1 ? { missingValues: texts } : { missingValue: texts[0] };
  return { keyed, funcs, options: { ...options, ...missing } };
}

export function accumulatorWith(settings: Settings, keyed: boolean): Accumulator<unknown, never> {
  return keyed ? createKeyedAccumulator(settings as never) : createAccumulator(settings as never);
}

export function findReduction(name: string, reductions: readonly CustomReduction[]): CustomReduction {
  const found = reductions.find((reduction) => reduction.name === name);
  if (found) return found;
  throw new RangeError(
    `func ${describe(name)} is not among this worker's reductions; pass it to createQueueWorker`,
  );
}

export function accumulatorOf(
  { keyed, funcs, options: { missingValue: one, missingValues = one ? [one] : [], ...options } }: JobSettings,
  reductions: readonly CustomReduction[],
): Accumulator<unknown, never> {
  const func = funcs.map((each) =>
    typeof each === "string" ? each : findReduction(each.custom, reductions),
  );
  const missingValue = missingValues.map(keyFromText) as (number | bigint)[];
  return accumulatorWith({ ...options, func, missingValue }, keyed);
}

export function removed(queue: string): string {
  return `chunks of this call were removed from queue "${queue}" before they were counted`;
}
