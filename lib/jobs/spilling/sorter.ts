// Sorts more entries than memory holds. Each portion is sorted and written as a run, and runs are merged.

import type { Room, Spill } from "../../host/spill.ts";
import {
  type Keyed,
  orderIn,
  picked,
  type Portion,
  sliced,
  weigh,
} from "../../index/shards/portion.ts";
import { merge } from "./merge.ts";

/** Larger shards would make a change slower, and smaller ones too many. */
const MOST_SHARD_WEIGHT = 2 ** 24;
const SHARD_SHARE = 1 / 16;
const LEAST_SHARD_WEIGHT = 2 ** 14;
/** A merge holds a block of each run, in this share of the memory. */
const MERGE_SHARE = 1 / 4;
const BLOCKS_PER_SHARD = 64;
const LEAST_BLOCK_WEIGHT = 2 ** 12;
/** So much is sorted at a time, which mostly stays in the processor's cache. */
const STEPS_PER_SHARD = 8;

export function shardWeightIn({ ram }: Room): number {
  return Math.max(ram.atMost(MOST_SHARD_WEIGHT, SHARD_SHARE), LEAST_SHARD_WEIGHT);
}

export function stepWeightIn(room: Room): number {
  return shardWeightIn(room) / STEPS_PER_SHARD;
}

function* blocksOf(portion: Portion, weight: number, order?: Uint32Array): Generator<Portion> {
  for (let from = 0, to; from < portion.keys.length; from = to) {
    to = weigh(portion, weight, from, order).to;
    // Unlike a slice, a copy has only the names of its own groups.
    if (order || portion.groups) {
      yield picked(
        portion,
        order?.subarray(from, to) ?? new Uint32Array(to - from).map((_, i) => from + i),
      );
    } else yield sliced(portion, from, to);
  }
}

class Runs {
  /** Where each begins in the file. */
  readonly starts: number[] = [];

  constructor(readonly spill: Spill) {}

  add(blocks: Iterable<Portion>): void {
    this.starts.push(this.spill.size);
    for (const block of blocks) this.spill.put(block);
  }

  *read(run: number): Generator<Portion> {
    const end = this.starts[run + 1] ?? this.spill.size;
    for (let position = this.starts[run]; position < end;) {
      const { record, next } = this.spill.get<Portion>(position);
      position = next;
      yield record;
    }
  }
}

export class Sorter {
  #runs?: Runs;
  /** A last portion, which need not go to disk. */
  #kept?: Iterable<Portion>;

  constructor(readonly room: Room, readonly keyed: Keyed) {}

  /** It is done with the portion when it returns. */
  add(portion: Portion): void {
    this.#runs ??= new Runs(this.room.newSpill());
    this.#runs.add(blocksOf(portion, this.#blockWeight, orderIn(portion, this.keyed)));
  }

  /** Takes the last portion, and keeps it in memory. */
  keep(portion: Portion): this {
    const order = orderIn(portion, this.keyed);
    this.#kept = { [Symbol.iterator]: () => blocksOf(portion, this.#blockWeight, order) };
    return this;
  }

  /** All entries in key order, and equal ones in the order in which they came. It can be read again. */
  sorted(): Iterable<Portion> {
    const kept = this.#kept ? [this.#kept] : [];
    if (!this.#runs) return kept[0] ?? [];
    const most = Math.floor(MERGE_SHARE * this.room.ram.bytes / this.#blockWeight);
    while (this.#runs.starts.length > most) this.#runs = this.#fewer(this.#runs, most);
    return this.#merged(this.#runs, 0, most, kept);
  }

  get #blockWeight(): number {
    return Math.max(shardWeightIn(this.room) / BLOCKS_PER_SHARD, LEAST_BLOCK_WEIGHT);
  }

  #merged(
    runs: Runs,
    from: number,
    most: number,
    more: Iterable<Portion>[] = [],
  ): Generator<Portion> {
    const streams = runs.starts.slice(from, from + most).map((_, i) => runs.read(from + i));
    return merge([...streams, ...more], this.keyed, stepWeightIn(this.room));
  }

  /** Merges so many runs at a time into one. */
  #fewer(runs: Runs, most: number): Runs {
    const longer = new Runs(this.room.newSpill());
    for (let from = 0; from < runs.starts.length; from += most) {
      longer.add(this.#inBlocks(this.#merged(runs, from, most)));
    }
    runs.spill.close();
    return longer;
  }

  *#inBlocks(portions: Iterable<Portion>): Generator<Portion> {
    for (const portion of portions) yield* blocksOf(portion, this.#blockWeight);
  }
}
