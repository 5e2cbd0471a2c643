// Sorts more entries than memory holds. They are written in sorted runs, and runs are merged.

import type { Room, Spill } from "../../host/spill.ts";
import {
  keyAt,
  type Keyed,
  orderIn,
  ownGroups,
  picked,
  type Portion,
  sliced,
  weigh,
} from "../../index/shards/portion.ts";
import type { Key } from "../../keys/types.ts";
import { merge } from "./merge.ts";

/** The processor's cache holds a run, and putting its rows in order then takes a third of the time. */
const RUN_WEIGHT = 2 ** 23;
const LEAST_RUN_WEIGHT = 2 ** 14;
/** The most of the memory that a run or a shard takes, and that a merge takes for a block of each run. */
const RUN_SHARE = 1 / 16;
const MERGE_SHARE = 1 / 8;
const LEAST_MERGED_RUNS = 4;
/** Later runs are longer, by one run's weight for each so many, so that a merge has fewer to hold. */
const RUNS_PER_GROWTH = 32;
const BLOCKS_PER_RUN = 128;
const LEAST_BLOCK_WEIGHT = 2 ** 12;
const STEPS_PER_RUN = 4;
/** With this, a huge index has about a thousand shards. */
const SHARD_WEIGHT_PER_ENTRY = 1 / 16;

/** A change builds a whole shard again, so one is no larger than a run unless the index is huge. */
export function shardWeightIn({ ram }: Room, entries: number): number {
  const wanted = Math.max(RUN_WEIGHT, entries * SHARD_WEIGHT_PER_ENTRY);
  return Math.max(ram.atMost(wanted, RUN_SHARE), LEAST_RUN_WEIGHT);
}

function runWeightIn(room: Room): number {
  return shardWeightIn(room, 0);
}

/** How much a merge sorts at a time. */
export function stepWeightIn(room: Room): number {
  return runWeightIn(room) / STEPS_PER_RUN;
}

function* blocksOf(portion: Portion, weight: number, order?: Uint32Array): Generator<Portion> {
  for (let from = 0, to; from < portion.keys.length; from = to) {
    to = weigh(portion, weight, from, order).to;
    yield order ? picked(portion, order.subarray(from, to)) : ownGroups(sliced(portion, from, to));
  }
}

class Runs {
  /** Where each begins in the file. */
  readonly starts: number[] = [];
  #last?: Key;
  readonly spill: Spill;

  constructor(room: Room, readonly keyed: Keyed) {
    this.spill = room.newSpill();
  }

  /** Goes on with the last run if the blocks follow it, as all do in a file that is in order. */
  add(blocks: Iterable<Portion>): void {
    const { keyed } = this;
    let isFirst = true;
    for (const block of blocks) {
      const follows = !isFirst ||
        (this.#last !== undefined && keyed.traits.compare(this.#last, keyAt(block, 0, keyed)) <= 0);
      if (!follows) this.starts.push(this.spill.size);
      this.spill.put(block);
      this.#last = keyAt(block, block.keys.length - 1, keyed);
      isFirst = false;
    }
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
    this.#runs ??= new Runs(this.room, this.keyed);
    for (let from = 0, to; from < portion.keys.length; from = to) {
      const weight = runWeightIn(this.room) * (1 + this.#runs.starts.length / RUNS_PER_GROWTH);
      to = weigh(portion, weight, from).to;
      const run = ownGroups(sliced(portion, from, to));
      this.#runs.add(blocksOf(run, this.#blockWeight, orderIn(run, this.keyed)));
    }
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
    const most = Math.max(
      Math.floor(MERGE_SHARE * this.room.ram.bytes / this.#blockWeight),
      LEAST_MERGED_RUNS,
    );
    while (this.#runs.starts.length > most) this.#runs = this.#fewer(this.#runs, most);
    return this.#merged(this.#runs, 0, most, kept);
  }

  get #blockWeight(): number {
    return Math.max(runWeightIn(this.room) / BLOCKS_PER_RUN, LEAST_BLOCK_WEIGHT);
  }

  #merged(
    runs: Runs,
    from: number,
    most: number,
    more: Iterable<Portion>[] = [],
  ): Generator<Portion> {
    const streams = runs.starts.slice(from, from + most).map((_, i) => runs.read(from + i));
    // Each step takes a slice of every run, and those must not get too short.
    const step = Math.max(stepWeightIn(this.room), streams.length * this.#blockWeight / 4);
    return merge([...streams, ...more], this.keyed, step);
  }

  /** Merges so many runs at a time into one. */
  #fewer(runs: Runs, most: number): Runs {
    const longer = new Runs(this.room, this.keyed);
    for (let from = 0; from < runs.starts.length; from += most) {
      longer.add(this.#inBlocks(this.#merged(runs, from, most)));
    }
    runs.spill.close();
    return longer;
  }

  *#inBlocks(portions: Iterable<Portion>): Generator<Portion> {
    for (const portion of portions) {
      yield* blocksOf(portion, this.#blockWeight);
    }
  }
}
