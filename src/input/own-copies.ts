import { unsliced } from "./text.js";

// A JavaScript engine inlines a user's function or field only into a loop that has met no other, and the loop is four
// times slower without inlining. So each gets a copy of the loop, once it has read this many elements.
const FEWEST_ELEMENTS = 2048;
const MOST_COPIES = 256;

let made = 0;

/** Compiles an expression. The serial number keeps the engine's cache from treating two copies as one. */
export const compileCopy = <T>(source: string): T => new Function(`return ${source} // ${made++}`)();

/** Returns a function that says, and remembers, whether a copy of a loop passes a test. */
export function copyTest<Loop>(loop: Loop, works: (copy: Loop) => boolean): () => boolean {
  let verdict: boolean | undefined;
  return () => {
    // A Content Security Policy may forbid compiling, and a build tool may have made the loop use its module's variables.
    try {
      verdict ??= works(compileCopy(`${loop}`));
    } catch {
      verdict = false;
    }
    return verdict;
  };
}

/** Copies of a loop, by the name of what each is used on. */
export class OwnCopies<Copy> {
  readonly #known = new Map<string, { elements: number; copy: Copy | undefined }>();

  constructor(readonly canCopy: () => boolean) {}

  /** The copy for a name, which is about to read some more elements; `undefined` while a copy does not pay. */
  get(name: string, elements: number, make: () => Copy): Copy | undefined {
    let entry = this.#known.get(name);
    if (!entry) {
      if (this.#known.size >= MOST_COPIES) this.#known.clear();
      entry = { elements: 0, copy: undefined };
      this.#known.set(unsliced(name), entry);
    }
    if (entry.elements < FEWEST_ELEMENTS) {
      entry.elements += elements;
      if (entry.elements >= FEWEST_ELEMENTS && this.canCopy()) entry.copy = make();
    }
    return entry.copy;
  }
}
