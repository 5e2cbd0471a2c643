// Positions in key order, across partitions. See kernel/updates/ranks.ts.

import * as at from "../../kernel/layout.ts";
import type { Span } from "../../keys/span.ts";
import { type Scalar, TYPES } from "../../keys/types.ts";
import { numberAt } from "../../tree/scratch.ts";
import type { Trees } from "../../tree/trees.ts";
import type { Pair } from "../store/sorted.ts";
import type { Store } from "../store/store.ts";

/** The entries below a key of the map's type, and with `orEqual` its own too. */
export function rankOf(trees: Trees, key: Scalar, orEqual: 0 | 1): number {
  const { code, min, max } = TYPES[trees.keyType];
  // Asking about the whole map does not make it keep counts.
  if (key === (orEqual ? max : min)) return orEqual ? trees.entries : 0;
  const index = trees.indexOf(key);
  const partition = trees.partitions[index];
  partition.scratch.setKey(code, key);
  return trees.entriesBefore(index) + partition.kernel.rankOf(code, orEqual);
}

export function entryAt({ trees, valueType }: Store, position: number): Pair {
  let index = 0;
  while (position >= trees.partitions[index].entries) position -= trees.partitions[index++].entries;
  const partition = trees.partitions[index];
  partition.kernel.entryAt(TYPES[trees.keyType].code, position);
  return [
    numberAt(partition.scratch.views, at.KEY_ARGUMENT / at.SLOT_BYTES, trees.keyType),
    numberAt(partition.scratch.views, at.VALUE_ARGUMENT / at.SLOT_BYTES, valueType),
  ];
}

/** Counts a span's entries by passing over them, for a caller that is going to do so anyway. */
export function countByScan(trees: Trees, { low, high, limit }: Span): number {
  const { code, min, max } = TYPES[trees.keyType];
  if (low === min && high === max) return Math.min(trees.entries, limit);
  const last = trees.indexOf(high);
  let count = 0;
  for (let i = trees.indexOf(low); i <= last && count < limit; i++) {
    count += trees.partitions[i].countRange(code, low, high, limit - count);
  }
  return count;
}
