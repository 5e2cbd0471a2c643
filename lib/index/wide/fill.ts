// Makes the first buckets of an index from a list of keys, with no room to spare.

import type { KeyList } from "../../keys/bytes/key_list.ts";
import { newArray, type NumberArray } from "../../keys/types.ts";
import { begin, bucketBytes, cellAt, setHasRun, writeKeys } from "./bucket.ts";
import { type Runs, writeValue } from "./cells.ts";
import { fenceBytes } from "./fences.ts";
import { footprint, NONE } from "./heap.ts";
import { bestCut, type Parts } from "./parts.ts";

export interface Entries {
  keys: KeyList;
  order: Uint32Array;
  /** Without them, a value is its key's position in the list. */
  values?: NumberArray;
}

interface Distinct {
  count: number;
  /** Where each distinct key's entries begin in the order, and at `count` where the last one's end. */
  firsts: Uint32Array;
  /** The bytes that each shares with the one before. */
  shared: Uint16Array;
}

/** A bucket of the distinct keys [from, to). */
interface Plan {
  from: number;
  to: number;
  prefix: number;
  bytes: number;
}

function distinctOf({ keys, order }: Entries): Distinct {
  const firsts = newArray("u32", order.length + 1);
  const shared = new Uint16Array(order.length + 1);
  let count = Math.min(order.length, 1);
  for (let i = 1; i < order.length; i++) {
    const same = keys.sharedBy(order[i - 1], order[i]);
    // A key that is a prefix of the one before it can only be equal to it.
    if (same === keys.lengthOf(order[i])) continue;
    firsts[count] = i;
    shared[count++] = same;
  }
  firsts[count] = order.length;
  return { count, firsts, shared };
}

function planBucket(entries: Entries, distinct: Distinct, from: number, maxKeys: number): Plan {
  const { keys, order } = entries;
  const { count, firsts, shared } = distinct;
  const most = from + maxKeys;
  const to = most >= count ? count : bestCut(most - (maxKeys >> 1), most, shared);
  let keyBytes = keys.lengthOf(order[firsts[from]]);
  let prefix = keyBytes;
  for (let i = from + 1; i < to; i++) {
    keyBytes += keys.lengthOf(order[firsts[i]]);
    prefix = Math.min(prefix, shared[i]);
  }
  return { from, to, prefix, bytes: bucketBytes(to - from, keyBytes, prefix) };
}

function runOf(runs: Runs, { order, values }: Entries, from: number, to: number): number {
  const run = runs.create(to - from);
  for (let i = from; i < to; i++) runs.append(run, values ? values[order[i]] : order[i]);
  return run;
}

/** Writes the buckets, one after another. */
class Filler {
  /** Where the present bucket's keys are in the list. */
  readonly #positions: Uint32Array;
  #bucket = NONE;

  constructor(readonly parts: Parts, readonly entries: Entries, readonly distinct: Distinct) {
    this.#positions = new Uint32Array(parts.bucketKeys);
  }

  addBucket(plan: Plan): void {
    const { buckets: { heap }, fences } = this.parts;
    const { keys, order } = this.entries;
    const { firsts, shared } = this.distinct;
    const { from, to } = plan;
    for (let i = from; i < to; i++) this.#positions[i - from] = order[firsts[i]];
    const first = keys.slice(this.#positions[0]);
    this.#bucket = fences.add(this.#bucket, first, from === 0 ? 0 : shared[from] + 1);
    const address = heap.place(this.#bucket, plan.bytes);
    begin(heap.view, address, to - from, first, plan.prefix);
    writeKeys(heap.view, address, keys, this.#positions);
    this.#writeCells(address, plan);
  }

  #writeCells(address: number, { from, to }: Plan): void {
    const { heap: { view }, runs } = this.parts.buckets;
    const { values } = this.entries;
    const { firsts } = this.distinct;
    for (let i = from; i < to; i++) {
      const cell = cellAt(view, address, i - from);
      if (firsts[i + 1] - firsts[i] === 1) {
        const position = this.#positions[i - from];
        writeValue(view, cell, runs.valueType, values ? values[position] : position);
      } else {
        writeValue(view, cell, "u32", runOf(runs, this.entries, firsts[i], firsts[i + 1]));
        setHasRun(view, address, i - from, true);
      }
    }
  }
}

export function fill(parts: Parts, entries: Entries): void {
  const distinct = distinctOf(entries);
  if (distinct.count === 0) {
    const noKey = { view: entries.keys.view, start: 0, length: 0 };
    parts.buckets.heap.place(parts.fences.add(NONE, noKey, 0), bucketBytes(0, 0, 0));
    return;
  }
  const plans: Plan[] = [];
  let bucketsBytes = 0;
  let fencesBytes = 0;
  for (let from = 0; from < distinct.count;) {
    const plan = planBucket(entries, distinct, from, parts.bucketKeys);
    plans.push(plan);
    bucketsBytes += footprint(plan.bytes);
    fencesBytes += footprint(fenceBytes(distinct.shared[from] + 1));
    from = plan.to;
  }
  parts.buckets.heap.trim(bucketsBytes);
  parts.fences.heap.trim(fencesBytes);
  const filler = new Filler(parts, entries, distinct);
  for (const plan of plans) filler.addBucket(plan);
  parts.buckets.runs.heap.trim();
}
