// A branch is a tree over the fences that share a prefix. All branches live in one numeric map,
// whose keys are ordinals:
//
//   21 bits  the branch
//   40 bits  the piece of the key that follows the prefix, up to five bytes, and then zeros
//   3 bits   the length of that piece
//
// An ordinal's value is a link. It leads to the last of a few fences that tie there, or to the
// branch that parts them if they are many. A branch that is put between two others may have room
// for less than five bytes: it then takes shorter pieces, so that no old ordinal has to change.
//
//   branch   0   4  its first bucket
//            4   4  its last bucket
//            8   2  the prefix's length, or depth
//            10  2  the longest piece
//            12     the prefix

import { OutOfMemoryError } from "../../errors.ts";
import { comparePart, copyBytes, sharedLength, wordIn } from "../../keys/bytes/slice.ts";
import { type Slice, WORD_BYTES } from "../../keys/probe.ts";
import type { Fences } from "./fences.ts";
import type { Heap } from "./heap.ts";

export const PIECE_BYTES = 5;
const COUNT_BITS = 3;
/** The bits of an ordinal's upper word that are below the branch. */
const BRANCH_SHIFT = 8 * PIECE_BYTES + COUNT_BITS - 32;
const MAX_BRANCHES = 2 ** (32 - BRANCH_SHIFT);

export const BELOW = -1;
export const ABOVE = -2;

const FIRST = 0;
const LAST = 4;
const DEPTH = 8;
const PIECE = 10;
const PREFIX = 12;

/** The ordinal that was last made or found, and its low and its high word. */
export const ORDINAL: BigInt64Array = new BigInt64Array(1);
export const ORDINAL_WORDS: Int32Array = new Int32Array(ORDINAL.buffer);
const words = ORDINAL_WORDS;

export function linkToBucket(bucket: number): number {
  return 2 * bucket;
}

export function linkToBranch(branch: number): number {
  return 2 * branch + 1;
}

export function isBranch(link: number): boolean {
  return (link & 1) === 1;
}

export function targetOf(link: number): number {
  return link >>> 1;
}

/** The branch of ORDINAL. */
export function branchOfOrdinal(): number {
  return words[1] >>> BRANCH_SHIFT;
}

export function branchOf(ordinal: bigint): number {
  ORDINAL[0] = ordinal;
  return branchOfOrdinal();
}

/** New branches, and the entries that the numeric map needs for them. */
export class Planting {
  readonly branches: number[] = [];
  readonly ordinals: bigint[] = [];
  readonly links: number[] = [];

  enter(ordinal: bigint, link: number): void {
    this.ordinals.push(ordinal);
    this.links.push(link);
  }
}

/** A new branch that has no entries yet, and its buckets. */
interface Pending {
  branch: number;
  buckets: number[];
}

export class Branches {
  /** Up to `maxTies` fences are compared one by one rather than given a branch. */
  constructor(readonly heap: Heap, readonly fences: Fences, readonly maxTies: number) {}

  firstOf(branch: number): number {
    return this.heap.wordAt(branch, FIRST);
  }

  /** The last bucket that a link covers. */
  lastOf(link: number): number {
    return isBranch(link) ? this.heap.wordAt(targetOf(link), LAST) : targetOf(link);
  }

  depthOf(branch: number): number {
    return this.heap.halfWordAt(branch, DEPTH);
  }

  /** The bytes that keys share if they tie in this branch. */
  reachOf(branch: number): number {
    const address = this.heap.addressOf(branch);
    const { view } = this.heap;
    return view.getUint16(address + DEPTH, true) + view.getUint16(address + PIECE, true);
  }

  /** For a key that has the branch's prefix. */
  ordinalOf(branch: number, key: Slice): bigint {
    this.aim(branch, key, this.depthOf(branch));
    return ORDINAL[0];
  }

  /**
   * Puts a key's ordinal in ORDINAL, and returns how many of its bytes that uses up. The key has the
   * first `known` bytes of the branch's prefix. If it lacks the rest, it is BELOW or ABOVE the branch.
   */
  aim(branch: number, key: Slice, known: number): number {
    const address = this.heap.addressOf(branch);
    const { view } = this.heap;
    const depth = view.getUint16(address + DEPTH, true);
    if (depth > known) {
      const side = comparePart(key, known, view, address + PREFIX + known, depth - known);
      if (side !== 0) return side < 0 ? BELOW : ABOVE;
    }
    const count = Math.min(key.length - depth, view.getUint16(address + PIECE, true));
    const word = wordIn(key.view, key.start + depth, count);
    const fifth = count > WORD_BYTES ? key.view.getUint8(key.start + depth + WORD_BYTES) : 0;
    words[0] = (word << BRANCH_SHIFT) | (fifth << COUNT_BITS) | count;
    words[1] = (branch << BRANCH_SHIFT) | (word >>> (32 - BRANCH_SHIFT));
    return depth + count;
  }

  prefixOf(branch: number): Slice {
    const start = this.heap.addressOf(branch) + PREFIX;
    return { view: this.heap.view, start, length: this.depthOf(branch) };
  }

  setEnds(branch: number, first: number, last: number): void {
    const address = this.heap.addressOf(branch);
    this.heap.view.setUint32(address + FIRST, first, true);
    this.heap.view.setUint32(address + LAST, last, true);
  }

  /** A branch, with no entries yet, over fences that share `depth` bytes. */
  add(first: number, last: number, depth: number, piece: number, planting: Planting): number {
    const branch = this.heap.allocate(PREFIX + depth);
    planting.branches.push(branch);
    if (branch >= MAX_BRANCHES) {
      throw new OutOfMemoryError("out of memory: the keys have too many different prefixes");
    }
    const address = this.heap.addressOf(branch);
    this.setEnds(branch, first, last);
    this.heap.view.setUint16(address + DEPTH, depth, true);
    this.heap.view.setUint16(address + PIECE, piece, true);
    const { view, start } = this.fences.keyOf(first);
    copyBytes(view, start, this.heap.view, address + PREFIX, depth);
    return branch;
  }

  /** The link to some neighbouring buckets, through as many new branches as their ties need. */
  plant(buckets: number[], planting: Planting): number {
    const pending: Pending[] = [];
    const link = this.#linkTo(buckets, planting, pending);
    while (pending.length > 0) this.#fill(pending.pop()!, planting, pending);
    return link;
  }

  #linkTo(buckets: number[], planting: Planting, pending: Pending[]): number {
    const last = buckets[buckets.length - 1];
    if (buckets.length <= this.maxTies) return linkToBucket(last);
    const shared = sharedLength(this.fences.keyOf(buckets[0]), this.fences.keyOf(last));
    const branch = this.add(buckets[0], last, shared, PIECE_BYTES, planting);
    pending.push({ branch, buckets });
    return linkToBranch(branch);
  }

  #fill({ branch, buckets }: Pending, planting: Planting, pending: Pending[]): void {
    const { fences } = this;
    const reach = this.reachOf(branch);
    for (let start = 0, end = 1; start < buckets.length; end++) {
      const ties = end < buckets.length &&
        fences.sharedWithPrevious(buckets[end]) >= reach;
      if (ties) continue;
      const link = this.#linkTo(buckets.slice(start, end), planting, pending);
      planting.enter(this.ordinalOf(branch, fences.keyOf(buckets[start])), link);
      start = end;
    }
  }
}
