// The parts of a wide index besides its numeric map.

import { TRAITS } from "../../keys/traits.ts";
import type { KeyType, NumberType } from "../../keys/types.ts";
import type { Settings } from "../../tree/settings.ts";
import { Branches, linkToBucket, type Planting } from "./branches.ts";
import { Buckets } from "./buckets.ts";
import { Runs } from "./cells.ts";
import { Fences, FIRST_BUCKET } from "./fences.ts";
import { Heap } from "./heap.ts";
import type { SavedHeap } from "./paged_heap.ts";

/** Buckets, runs, fences and branches. */
export const HEAPS = 4;

/** Fences lie side by side, so comparing with this many costs about as much as a branch. */
const MAX_TIES = 8;

export interface Shape {
  keyType: KeyType;
  valueType: NumberType;
  settings: Settings;
}

/**
 * Where to end a bucket, from `least` to `most`: where the next fence is shortest, and else latest.
 * `shared` has the bytes that each key shares with the one before.
 */
export function bestCut(least: number, most: number, shared: ArrayLike<number>): number {
  let best = most;
  for (let cut = most - 1; cut >= least; cut--) if (shared[cut] < shared[best]) best = cut;
  return best;
}

export class Parts {
  readonly heaps: Heap[];
  readonly buckets: Buckets;
  readonly fences: Fences;
  readonly branches: Branches;
  readonly bucketKeys: number;

  /** Over saved heaps, or with no bucket yet. */
  constructor({ keyType, valueType, settings }: Shape, saved?: SavedHeap[]) {
    this.heaps = Array.from({ length: HEAPS }, (_, i) => new Heap(saved?.[i]));
    const [buckets, runs, fences, branches] = this.heaps;
    this.buckets = new Buckets(buckets, new Runs(runs, valueType), TRAITS[keyType].codec!);
    this.fences = new Fences(fences);
    this.branches = new Branches(branches, this.fences, Math.min(MAX_TIES, settings.leafCapacity));
    this.bucketKeys = settings.leafCapacity;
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
}
