// The lookups of a batch that are under way.
//
// A lookup goes by its offset: 8 × its place in the window. Its state lies at that offset from the
// start of each array, and lists of offsets name the lookups that a step still has to serve.

import { KEY_WINDOW, SLOT_BYTES, VALUE_WINDOW, WINDOW_BYTES, WORK } from "../layout.ts";
import { scratchSlot, scratchWord, setScratchWord } from "../memory/scratch.ts";
import { childAt } from "../root/root.ts";

export const GROUP_BYTES = 256 * SLOT_BYTES;

// A lookup's state takes the place of its value until that is known: two u32.
export const POSITION = VALUE_WINDOW;
/** What it reads next. In the end, the address of its entry, or 0 if there is none. */
const PLACE = VALUE_WINDOW + 4;

export const PENDING = WORK + WINDOW_BYTES;
export const INNER = PENDING + GROUP_BYTES;

/** What a batch looks for. The last two are also `isFloor`. */
export const EXACT = -1;
export const CEILING = 0;
export const FLOOR = 1;

export function keyOf(lookup: usize): i64 {
  return scratchSlot(KEY_WINDOW + lookup);
}

export function placeOf(lookup: usize): usize {
  return scratchWord(PLACE + lookup);
}

export function setPlace(lookup: usize, place: usize): void {
  setScratchWord(PLACE + lookup, place);
}

export function childOf(lookup: usize): i32 {
  return childAt(scratchWord(POSITION + lookup));
}

/** Lists the whole group as pending. Like each step after it, returns the list's end. */
export function listAll(from: usize, to: usize): usize {
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES, end += 4) setScratchWord(end, i);
  return end;
}
