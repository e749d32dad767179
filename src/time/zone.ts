import { describe } from "../input/describe.js";
import { DAY, parseOffset } from "./calendar.js";

// Intl gives only the offset at an instant, so changes are found by asking every three days and bisecting. No change is
// missed: the quickest that a zone has returned to an offset is nearly four days (Freetown, 1939).
export const SPAN = 259_200_000;

/** From `from` on, until the next change or the end of its span, clocks are `offset` ahead of UTC. */
interface Change {
  readonly from: number;
  readonly offset: number;
}

// Asking Intl takes longer than grouping a chunk, so the answers for the last zone used are kept.
const MOST_SPANS_KEPT = 2 ** 15;
let latest: { name: string; format: Intl.DateTimeFormat; spans: Map<number, Change[]> } | undefined;

/** A time zone's offsets. `Intl` is asked per span of days and per change, never per element. */
export class Zone {
  readonly #format: Intl.DateTimeFormat | undefined;
  readonly #fixed: number = 0;
  readonly #spans = new Map<number, Change[]>();

  constructor(name = "UTC") {
    if (/^(UTC|[+-]([01]\d|2[0-3]):?[0-5]\d)$/.test(name)) {
      this.#fixed = parseOffset(name);
      return;
    }
    if (latest?.name === name) {
      this.#format = latest.format;
      this.#spans = latest.spans;
      return;
    }
    try {
      this.#format = new Intl.DateTimeFormat("en-US", {
        timeZone: name,
        timeZoneName: "longOffset",
        hour: "numeric",
      });
      latest = { name, format: this.#format, spans: this.#spans };
    } catch {
      throw new RangeError(
        `timeZone ${describe(name)} is not known; use an IANA name such as "Europe/Berlin", or "UTC"`,
      );
    }
  }

  get isUtc(): boolean {
    return !this.#format && this.#fixed === 0;
  }

  offsetAt(time: number): number {
    if (!this.#format) return this.#fixed;
    const changes = this.#changesIn(Math.floor(time / SPAN));
    let i = changes.length - 1;
    while (i > 0 && changes[i].from > time) i--;
    return changes[i].offset;
  }

  /** The first change of offset after `time` and up to `limit`, if there is one. */
  nextChange(time: number, limit: number): number | undefined {
    for (let span = Math.floor(time / SPAN); this.#format && span * SPAN <= limit; span++) {
      const changes = this.#changesIn(span);
      for (let i = 1; i < changes.length; i++) {
        if (changes[i].from > time) return changes[i].from <= limit ? changes[i].from : undefined;
      }
    }
    return undefined;
  }

  /**
   * The instant of a wall time. A repeated wall time gives the earlier instant, and a skipped wall time moves on by the
   * jump.
   */
  toInstant(wall: number): number {
    const before = wall - this.offsetAt(wall - DAY);
    if (before + this.offsetAt(before) === wall) return before;
    const after = wall - this.offsetAt(wall + DAY);
    return after + this.offsetAt(after) === wall ? after : before;
  }

  /** The first instant at which the clock shows a wall time, or has jumped past the wall time. */
  startOf(wall: number): number {
    const instant = this.toInstant(wall);
    const overshoot = instant + this.offsetAt(instant) - wall;
    return overshoot === 0 ? instant : (this.nextChange(instant - overshoot, instant) ?? instant);
  }

  // The first entry is the offset at the span's start. The last entry may begin at the span's very end.
  #changesIn(span: number): Change[] {
    const known = this.#spans.get(span);
    if (known) return known;
    const end = (span + 1) * SPAN;
    const final = this.#spans.get(span + 1)?.[0].offset ?? this.#ask(end);
    let from = span * SPAN;
    let offset = this.#spans.get(span - 1)?.at(-1)?.offset ?? this.#ask(from);
    const changes = [{ from, offset }];
    while (offset !== final) {
      let changed = end;
      while (changed - from > 1000) {
        const middle = from + Math.floor((changed - from) / 2000) * 1000;
        if (this.#ask(middle) === offset) from = middle;
        else changed = middle;
      }
      from = changed;
      offset = this.#ask(from);
      changes.push({ from, offset });
    }
    this.#spans.set(span, changes);
    if (this.#spans.size > MOST_SPANS_KEPT) latest = undefined;
    return changes;
  }

  #ask(time: number): number {
    return parseOffset(this.#format?.format(time) ?? "");
  }
}
