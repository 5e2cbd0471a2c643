// Sends the keys of a batch to their partitions.

import { newArray, type NumberArray, type NumberType, typeOfArray } from "../keys/types.ts";
import { reorder } from "../keys/sort.ts";
import type { Forest } from "../partition/forest.ts";

/** Answers `keys[from, to)`, which all belong to one partition, at the same places of `answers`. */
export type Answer = (
  partition: number,
  keys: NumberArray,
  from: number,
  to: number,
  answers: NumberArray,
  found: Uint8Array,
) => void;

/** Groups the keys by partition, has each group answered, and puts the answers back in order. */
export function answerByPartition(
  forest: Forest,
  keys: NumberArray,
  answerType: NumberType,
  answer: Answer,
): { values: NumberArray; found: Uint8Array } {
  const values = newArray(answerType, keys.length), found = new Uint8Array(keys.length);
  if (forest.partitions.length === 1) {
    answer(0, keys, 0, keys.length, values, found);
    return { values, found };
  }

  const bounds = newArray(typeOfArray(keys), forest.bounds.length);
  forest.bounds.forEach((bound, i) => bounds[i] = bound);
  const places = newArray("u32", keys.length);
  const ends = new Uint32Array(forest.partitions.length + 1);
  for (let i = 0; i < keys.length; i++) {
    // Partitions are few, and a sum of comparisons has no branch to mispredict.
    let partition = 0;
    for (let b = 0; b < bounds.length; b++) partition += Number(keys[i] > bounds[b]);
    places[i] = partition;
    ends[partition + 1]++;
  }
  for (let i = 1; i < ends.length; i++) ends[i] += ends[i - 1];
  const order = newArray("u32", keys.length);
  for (let i = 0; i < keys.length; i++) order[places[i] = ends[places[i]]++] = i;

  const grouped = reorder(keys, order);
  forest.partitions.forEach((_, i) => answer(i, grouped, ends[i - 1] ?? 0, ends[i], values, found));
  return { values: reorder(values, places), found: found.map((_, i) => found[places[i]]) };
}
