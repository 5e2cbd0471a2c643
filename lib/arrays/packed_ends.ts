// Where each string of a list in a file ends, kept in memory at just over a quarter of that size. The
// page cache would have to give these most of its room, or else read one more page for each string.

import { newArray, newBytes } from "../keys/types.ts";
import { PAGE_BYTES, type Section } from "./section.ts";

const PAGE_ENDS = PAGE_BYTES / Uint32Array.BYTES_PER_ELEMENT;
/** Of each group, the first end is kept whole. For each other one, a byte has the step up to it. */
const GROUP_ENDS = 32;
const LONGEST_STEP = 0xff;
export const PACKED_END_BYTES = 1 + Uint32Array.BYTES_PER_ELEMENT / GROUP_ENDS;

// The byte of a group's first end says what is known of the group.
const UNREAD = 0;
const PACKED = 1;
const TOO_LONG = 2;

export class PackedEnds {
  readonly #firsts: Uint32Array;
  readonly #steps: Uint8Array;

  /** It learns them a page at a time, as they are asked for. */
  constructor(readonly ends: Section<Uint32Array>) {
    this.#firsts = newArray("u32", Math.ceil(ends.length / GROUP_ENDS));
    this.#steps = newBytes(ends.length);
  }

  at(index: number): number {
    const steps = this.#steps;
    const first = index - index % GROUP_ENDS;
    if (steps[first] === UNREAD) this.#learn(index - index % PAGE_ENDS);
    if (steps[first] !== PACKED || index >= steps.length) return this.ends.at(index);
    let end = this.#firsts[first / GROUP_ENDS];
    for (let i = first + 1; i <= index; i++) end += steps[i];
    return end;
  }

  #learn(start: number): void {
    const steps = this.#steps;
    const ends = this.ends.read(start, Math.min(start + PAGE_ENDS, steps.length));
    for (let first = 0; first < ends.length; first += GROUP_ENDS) {
      let state = PACKED;
      for (let i = first + 1; i < Math.min(first + GROUP_ENDS, ends.length); i++) {
        const step = ends[i] - ends[i - 1];
        if (step < 0 || step > LONGEST_STEP) state = TOO_LONG;
        steps[start + i] = step;
      }
      steps[start + first] = state;
      this.#firsts[(start + first) / GROUP_ENDS] = ends[first];
    }
  }
}
