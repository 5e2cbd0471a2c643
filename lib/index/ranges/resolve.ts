// Cuts ranges that may nest and overlap into pieces that do not, in one sweep over their starts.

import { headOf } from "../../keys/arrays.ts";
import type { KeyTraits, Width } from "../../keys/key_traits.ts";
import { areEqual } from "../../keys/traits.ts";
import { type Key, type KeyArray, newArray } from "../../keys/types.ts";
import type { Reach } from "./reach.ts";

/** Ranges in the order of their starts. */
export interface SortedRanges {
  reach: Reach;
  starts: KeyArray;
  ends: ArrayLike<Key>;
  /** Where each stood in the input. Absent if none moved. */
  order?: Uint32Array;
}

/** Set in a piece's value if a gap follows its range. The bits above are that range's number. */
export const ENDS_IN_GAP = 1;

/** A piece reaches from its key up to the next piece, or else to its range's end. */
export interface Pieces {
  keys: KeyArray;
  values: Uint32Array;
  /** How many ranges begin inside an earlier one. */
  overlapping: number;
}

/** A range that has begun. */
export interface Contender {
  range: number;
  start: Key;
  /** Undefined if it has no bound. */
  width: Width | undefined;
  /** In the input. */
  place: number;
}

/** The narrower wins, and of equals the first given. Of two with no bound, the later is the narrower. */
export function beats(one: Contender, other: Contender, traits: KeyTraits): boolean {
  if (one.width === other.width) {
    const order = one.width === undefined ? traits.compare(one.start, other.start) : 0;
    return order === 0 ? one.place < other.place : order > 0;
  }
  return other.width === undefined || (one.width !== undefined && one.width < other.width);
}

/** A binary heap with the winner on top. */
class Contenders {
  readonly #heap: Contender[] = [];

  constructor(readonly traits: KeyTraits) {}

  get winner(): Contender | undefined {
    return this.#heap[0];
  }

  add(contender: Contender): void {
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && beats(contender, heap[at - 1 >> 1], this.traits); at = at - 1 >> 1) {
      heap[at] = heap[at - 1 >> 1];
    }
    heap[at] = contender;
  }

  dropWinner(): void {
    const heap = this.#heap;
    const last = heap.pop()!;
    if (heap.length === 0) return;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && beats(heap[child + 1], heap[child], this.traits)) child++;
      if (!beats(heap[child], last, this.traits)) break;
      heap[at] = heap[child];
    }
    heap[at] = last;
  }
}

/** Takes O(n log n) for n ranges, and makes fewer than 2n pieces. */
export function resolve({ reach, starts, ends, order }: SortedRanges): Pieces {
  const { traits } = reach;
  const keys = traits.newArray(2 * starts.length);
  const values = newArray("u32", 2 * starts.length);
  let pieces = 0;
  const addPiece = (key: Key, range: number) => {
    if (pieces > 0 && values[pieces - 1] === 2 * range) return;
    keys[pieces] = key;
    values[pieces++] = 2 * range;
  };

  /** The ranges [from, to) cover every key from the first one's start to the end `last`. */
  const sweep = (from: number, to: number, last: Key) => {
    const contenders = new Contenders(traits);
    let key: Key | undefined = starts[from];
    for (let next = from; key !== undefined && reach.covers(last, key);) {
      for (; next < to && traits.compare(starts[next], key) === 0; next++) {
        const width = reach.width(key, ends[next]);
        contenders.add({ range: next, start: key, width, place: order ? order[next] : next });
      }
      while (!reach.covers(ends[contenders.winner!.range], key)) contenders.dropWinner();
      const { range } = contenders.winner!;
      addPiece(key, range);
      const isCutShort = next < to && reach.covers(ends[range], starts[next]);
      key = isCutShort ? starts[next] : reach.past(ends[range]);
    }
  };

  /** A range that stops just before its own start covers nothing. */
  const pastEmpty = (range: number) => {
    while (range < starts.length && !reach.covers(ends[range], starts[range])) range++;
    return range;
  };

  let overlapping = 0;
  for (let from = pastEmpty(0); from < starts.length;) {
    let last = ends[from];
    let to = from + 1;
    for (; to < starts.length && reach.covers(last, starts[to]); to++) {
      if (traits.compare(ends[to], last) > 0) last = ends[to];
    }
    overlapping += to - from - 1;
    if (to - from === 1) addPiece(starts[from], from);
    else sweep(from, to, last);
    from = pastEmpty(to);
    const past = from < starts.length ? reach.past(last) : undefined;
    if (past === undefined || !areEqual(traits, starts[from], past)) {
      values[pieces - 1] |= ENDS_IN_GAP;
    }
  }
  return { keys: headOf(keys, pieces), values: values.subarray(0, pieces), overlapping };
}
