// Takes entries out of a partition, a window at a time.

import { KEY_WINDOW, VALUE_WINDOW, WINDOW_ENTRIES } from "../../kernel/layout.ts";
import { copyInto, type NumberArray, type NumberType, TYPES } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import type { Span } from "../../keys/span.ts";

/** Where entries go, and how far those arrays are filled and may be. */
export interface Target {
  keys: NumberArray;
  values: NumberArray;
  keyType: NumberType;
  valueType: NumberType;
  count: number;
  limit: number;
  /** The entries to pass over first. They are of the key that the span begins with. */
  skip?: number;
}

/** Adds a span's entries to the target. With `subtree`, a node's index, reads that one forwards. */
export function drain(partition: Partition, span: Span, target: Target, subtree?: number): void {
  const { kernel } = partition;
  const { keys, values, keyType, valueType } = target;
  const { code } = TYPES[keyType];
  let { low, high } = span;
  for (let skip = target.skip ?? 0; target.count < target.limit;) {
    partition.scratch.setBounds(code, low, high);
    const wanted = Math.min(target.limit - target.count, WINDOW_ENTRIES);
    const taken = subtree === undefined
      ? kernel.scan(code, span.reverse ? 1 : 0, skip, wanted)
      : kernel.scanSubtree(code, kernel.nodeAddress(subtree), skip);
    copyInto(keys, partition.scratch.unload(KEY_WINDOW, taken, keyType), target.count);
    copyInto(values, partition.scratch.unload(VALUE_WINDOW, taken, valueType), target.count);
    target.count += taken;
    if (taken < WINDOW_ENTRIES) return;

    // The next window begins at this one's last key, past those of its entries that are copied.
    const last = keys[target.count - 1];
    let equal = 1;
    while (equal < taken && keys[target.count - 1 - equal] === last) equal++;
    skip = last === (span.reverse ? high : low) ? skip + equal : equal;
    if (span.reverse) high = last;
    else low = last;
  }
}
