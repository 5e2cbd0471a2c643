// Takes entries out of a partition, a window at a time.

import { KEY_WINDOW, SLOT_BYTES, VALUE_WINDOW, WINDOW_ENTRIES } from "../kernel/layout.ts";
import { copyInto, type NumberType } from "../keys/types.ts";
import type { Partition } from "../partition/partition.ts";
import type { Span } from "../store/span.ts";
import type { Chunk } from "../store/store.ts";

export interface Target extends Chunk {
  keyType: NumberType;
  valueType: NumberType;
}

const FIRST_KEY_SLOT = KEY_WINDOW / SLOT_BYTES;

/**
 * Copies a span's entries to the target from position `count` on, up to position `limit`. Returns
 * the position reached. With `subtree`, a node's index, it reads that subtree forwards.
 */
export function drain(
  partition: Partition,
  span: Span,
  target: Target,
  count: number,
  limit: number,
  subtree?: number,
): number {
  const { kernel } = partition;
  let { low, high } = span;
  for (let skip = 0;;) {
    const taken = subtree === undefined
      ? kernel.scan(low, high, Number(span.reverse), skip, Math.min(limit - count, WINDOW_ENTRIES))
      : kernel.scanSubtree(kernel.nodeAddress(subtree), low, skip);
    const goesOn = taken === WINDOW_ENTRIES && count + taken < limit;
    if (goesOn) {
      // The next window begins at this one's last key, past those of its entries that are copied.
      const { i64 } = partition.views;
      const last = i64[FIRST_KEY_SLOT + taken - 1];
      let equal = 1;
      while (equal < taken && i64[FIRST_KEY_SLOT + taken - 1 - equal] === last) equal++;
      skip = last === (span.reverse ? high : low) ? skip + equal : equal;
      if (span.reverse) high = last;
      else low = last;
    }
    copyInto(target.keys, partition.unload(KEY_WINDOW, taken, target.keyType, true), count);
    copyInto(target.values, partition.unload(VALUE_WINDOW, taken, target.valueType, false), count);
    count += taken;
    if (!goesOn) return count;
  }
}
