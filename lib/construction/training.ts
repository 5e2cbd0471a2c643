import { sortKeys } from "../keys/sort.ts";
import {
  checkArray,
  lowerBound,
  newArray,
  type NumberArray,
  typeOfArray,
  wordsOf,
} from "../keys/types.ts";

/** The queries that an index should be good at. */
export interface Workload<A extends NumberArray = NumberArray> {
  /** Keys that were looked up, each as often as it was. By default every entry once. */
  reads?: A;
  /** Keys like those that will be inserted, about as many as will be. */
  inserts?: A;
  /** The share of inserts among all operations. By default it follows from the two lengths. */
  insertShare?: number;
}

/** Past reads are a sample, so at least this share of reads is still spread over every entry. */
const LEAST_UNSEEN_SHARE = 0.1;
/** Reads that never repeat still say where in the keys reads fall. */
const MOST_UNSEEN_SHARE = 0.5;

/** Keys that a sample lacks get about as many reads as those that it has once (Good and Turing). */
function unseenShare(sortedReads: NumberArray): number {
  if (sortedReads.length === 0) return 1;
  let once = 0;
  for (let i = 0; i < sortedReads.length; i++) {
    if (sortedReads[i] !== sortedReads[i - 1] && sortedReads[i] !== sortedReads[i + 1]) once++;
  }
  return Math.min(Math.max(once / sortedReads.length, LEAST_UNSEEN_SHARE), MOST_UNSEEN_SHARE);
}

/**
 * The keys that construction plans over, stored and still to come, and the share of all operations
 * that falls on each range of them: the paper's P.
 */
export class TrainingQueries {
  /** For each position, the stored keys before it. Absent if all are stored. */
  #storedBefore?: Uint32Array;
  /** For each position, the share of operations that read before it. Absent if reads are even. */
  #readsBefore?: Float64Array;
  /** The share of operations that one expected insert stands for. */
  insertWeight = 0;
  /** Set for upkeep and for shards, whose plans take fewer samples of these queries. */
  isHurried = false;

  /** `total` counts the planned keys of the whole index, of which these may be a part. */
  private constructor(readonly keys: NumberArray, readonly total: number) {}

  /**
   * Even reads of the stored keys and of `future` ones. These get nodes, but no blocks until they
   * come. `others` counts the index's entries outside this range.
   */
  static even(stored: NumberArray, others = 0, future?: NumberArray): TrainingQueries {
    if (!future?.length) return new TrainingQueries(stored, stored.length + others);
    const count = stored.length + future.length;
    const training = new TrainingQueries(newArray(typeOfArray(stored), count), count + others);
    training.#merge(stored, future);
    return training;
  }

  static of(stored: NumberArray, workload: Workload | undefined): TrainingQueries {
    const sorted = (keys: NumberArray | undefined, role: string) => {
      if (keys === undefined) return stored.subarray(0, 0);
      checkArray(keys, typeOfArray(stored), role);
      return sortKeys(keys).keys;
    };
    const reads = sorted(workload?.reads, "workload.reads");
    const inserts = sorted(workload?.inserts, "workload.inserts");
    const training = TrainingQueries.even(stored, 0, inserts);
    if (reads.length + inserts.length === 0) return training;

    const operations = inserts.length + (reads.length || stored.length);
    const insertShare = workload?.insertShare ?? inserts.length / operations;
    if (!(insertShare >= 0 && insertShare <= 1)) {
      throw new RangeError(`workload.insertShare must be from 0 to 1, not ${insertShare}`);
    }
    if (inserts.length > 0) training.insertWeight = insertShare / inserts.length;
    training.#weighReads(reads, inserts.length > 0 ? 1 - insertShare : 1);
    return training;
  }

  get isEven(): boolean {
    return !this.#readsBefore;
  }

  /** The share of the planned keys that are stored, or that a workload names. The rest are guesses. */
  get knownShare(): number {
    const { length } = this.keys;
    return this.isEven ? this.stored(0, length) / length : 1;
  }

  /** The position among the stored keys that goes with a position among the planned ones. */
  storedBefore(position: number): number {
    return this.#storedBefore ? this.#storedBefore[position] : position;
  }

  stored(from: number, to: number): number {
    return this.storedBefore(to) - this.storedBefore(from);
  }

  insertShare(from: number, to: number): number {
    return (to - from - this.stored(from, to)) * this.insertWeight;
  }

  /** Reads and inserts together. */
  share(from: number, to: number): number {
    if (!this.#readsBefore) return (to - from) / this.total;
    return this.#readsBefore[to] - this.#readsBefore[from] + this.insertShare(from, to);
  }

  allEqual(from: number, to: number): boolean {
    return this.keys[from] === this.keys[to - 1];
  }

  #merge(stored: NumberArray, future: NumberArray): void {
    const before = this.#storedBefore = newArray("u32", this.keys.length + 1);
    const target = wordsOf(this.keys);
    const storedWords = wordsOf(stored);
    const futureWords = wordsOf(future);
    const width = stored.BYTES_PER_ELEMENT / 4;
    for (let s = 0, f = 0; s + f < this.keys.length; before[s + f] = s) {
      const to = (s + f) * width;
      const isStored = f === future.length || (s < stored.length && stored[s] <= future[f]);
      const source = isStored ? storedWords : futureWords;
      const from = (isStored ? s++ : f++) * width;
      target[to] = source[from];
      target[to + width - 1] = source[from + width - 1];
    }
  }

  #weighReads(reads: NumberArray, readShare: number): void {
    const count = this.keys.length;
    const before = this.#readsBefore = newArray("f64", count + 1);
    const evenShare = readShare * unseenShare(reads);
    for (let i = 0, position = 0; i < reads.length && count > 0; i++) {
      if (this.keys[position] < reads[i]) {
        position = lowerBound(this.keys, reads[i], position, count - 1);
      }
      before[position + 1] += (readShare - evenShare) / reads.length;
    }
    const perEntry = evenShare / Math.max(this.stored(0, count), 1);
    for (let i = 0; i < count; i++) before[i + 1] += before[i] + this.stored(i, i + 1) * perEntry;
  }
}
