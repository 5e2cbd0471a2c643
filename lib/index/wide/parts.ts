// The parts of a wide index besides its numeric map, and how they are filled from sorted keys.

import { KeyList } from "../../keys/bytes/codec.ts";
import { sharedLength } from "../../keys/bytes/slice.ts";
import { newArray, type NumberArray, type NumberType, type WideType } from "../../keys/types.ts";
import type { Settings } from "../../tree/settings.ts";
import { Branches, linkToBucket, type Planting } from "./branches.ts";
import { bucketBytes, type Item } from "./bucket.ts";
import { Buckets, itemOf } from "./buckets.ts";
import { Runs } from "./cells.ts";
import { fenceBytes, Fences, FIRST_BUCKET } from "./fences.ts";
import { footprint, Heap, NONE, SECTIONS_PER_HEAP } from "./heap.ts";

/** Buckets, runs, fences and branches. */
const HEAPS = 4;
export const WIDE_SECTIONS = HEAPS * SECTIONS_PER_HEAP;

/** The slots of this many keys are four cache lines, which one search asks for together. */
const MAX_BUCKET_KEYS = 32;
/** Fences lie side by side, so comparing with this many costs about as much as a branch. */
const MAX_TIES = 8;

export interface Shape {
  keyType: WideType;
  valueType: NumberType;
  settings: Settings;
}

/** Where to end a bucket, from `least` to `most`: where the fence is shortest, and else latest. */
export function bestCut(least: number, most: number, sharedAt: (cut: number) => number): number {
  let best = most;
  for (let cut = most - 1; cut >= least; cut--) if (sharedAt(cut) < sharedAt(best)) best = cut;
  return best;
}

/** The distinct keys of a sorted list. */
interface Distinct {
  count: number;
  /** Where each one's entries begin in the order, and at `count` where the last one's end. */
  firsts: Uint32Array;
  /** The bytes that each shares with the one before. */
  shared: Uint32Array;
  /** The bytes of all before each. They fit, since the list does. */
  bytesBefore: Uint32Array;
}

function distinctOf(keys: KeyList, order: Uint32Array): Distinct {
  const firsts = newArray("u32", order.length + 1);
  const shared = newArray("u32", order.length + 1);
  const bytesBefore = newArray("u32", order.length + 1);
  let count = 0;
  for (let i = 0; i < order.length; i++) {
    const key = keys.slice(order[i]);
    const same = i === 0 ? 0 : sharedLength(keys.slice(order[i - 1]), key);
    // A key that is a prefix of the one before it can only be equal to it.
    if (i > 0 && same === key.length) continue;
    firsts[count] = i;
    shared[count] = same;
    bytesBefore[count + 1] = bytesBefore[count] + key.length;
    count++;
  }
  firsts[count] = order.length;
  return { count, firsts, shared, bytesBefore };
}

export class Parts {
  readonly heaps: Heap[];
  readonly buckets: Buckets;
  readonly fences: Fences;
  readonly branches: Branches;
  readonly bucketKeys: number;

  /** Over saved sections, or with no bucket yet. */
  constructor({ keyType, valueType, settings }: Shape, sections: Uint8Array[] = []) {
    this.heaps = Array.from({ length: HEAPS }, (_, i) => {
      return new Heap(sections[SECTIONS_PER_HEAP * i], sections[SECTIONS_PER_HEAP * i + 1]);
    });
    const [buckets, runs, fences, branches] = this.heaps;
    this.buckets = new Buckets(buckets, new Runs(runs, valueType), keyType);
    this.fences = new Fences(fences);
    this.branches = new Branches(branches, this.fences, Math.min(MAX_TIES, settings.leafCapacity));
    this.bucketKeys = Math.min(MAX_BUCKET_KEYS, settings.leafCapacity);
  }

  static empty(shape: Shape): Parts {
    const parts = new Parts(shape);
    parts.fill(new KeyList([], shape.keyType), new Uint32Array(), undefined);
    return parts;
  }

  get liveBytes(): number {
    return this.heaps.reduce((sum, heap) => sum + heap.liveBytes, 0);
  }

  /** Makes the branches over the first buckets, and returns the top link. */
  plant(planting: Planting): number {
    const buckets = this.fences.all().slice(1);
    if (buckets.length === 0) return linkToBucket(FIRST_BUCKET);
    const top = this.branches.plant(buckets, planting);
    this.branches.heap.trim();
    return top;
  }

  /** Makes the first buckets, with no room to spare. Without values, a value is its key's position. */
  fill(keys: KeyList, order: Uint32Array, values: NumberArray | undefined): void {
    const distinct = distinctOf(keys, order);
    const { firsts, shared } = distinct;
    const ends = this.#plan(distinct);
    let bucket = NONE;
    let from = 0;
    for (const to of ends) {
      const items: Item[] = [];
      for (let i = from; i < to; i++) {
        const key = keys.slice(order[firsts[i]]);
        if (firsts[i + 1] - firsts[i] === 1) {
          const position = order[firsts[i]];
          items.push(
            itemOf(key, values ? values[position] : position, this.buckets.runs.valueType),
          );
        } else {
          const run = this.#runOf(order.subarray(firsts[i], firsts[i + 1]), values);
          const item = itemOf(key, run, "u32");
          item.hasRun = true;
          items.push(item);
        }
      }
      const first = items[0] ?? { view: keys.view, start: 0, length: 0 };
      bucket = this.fences.add(bucket, first, from === 0 ? 0 : shared[from] + 1);
      this.buckets.write(bucket, items);
      from = to;
    }
    this.buckets.runs.heap.trim();
  }

  #runOf(positions: Uint32Array, values: NumberArray | undefined): number {
    const { runs } = this.buckets;
    const run = runs.create(positions.length);
    for (const position of positions) runs.append(run, values ? values[position] : position);
    return run;
  }

  /** Where each bucket ends among the distinct keys. Reserves the memory for them. */
  #plan({ count, shared, bytesBefore }: Distinct): number[] {
    const ends: number[] = [];
    const sharedAt = (cut: number) => shared[cut];
    let bucketsBytes = 0;
    let fencesBytes = 0;
    for (let from = 0; from < count || ends.length === 0;) {
      const most = from + this.bucketKeys;
      const to = most >= count ? count : bestCut(most - (this.bucketKeys >> 1), most, sharedAt);
      const keyBytes = bytesBefore[to] - bytesBefore[from];
      let prefix = keyBytes;
      for (let i = from + 1; i < to; i++) prefix = Math.min(prefix, shared[i]);
      bucketsBytes += footprint(bucketBytes(to - from, keyBytes, prefix));
      fencesBytes += footprint(fenceBytes(shared[from] + 1));
      ends.push(to);
      from = to;
    }
    this.buckets.heap.reserve(bucketsBytes);
    this.fences.heap.reserve(fencesBytes);
    return ends;
  }
}
