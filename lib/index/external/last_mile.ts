// The search of an external leaf. It runs in JavaScript, since the kernel cannot see the caller's
// array. The kernel describes a leaf by four positions: start, likely start, likely end, end.

import { lowerBound, type NumberArray, type Scalar, wordsOf } from "../../keys/types.ts";

const GROUP = 64;
/** Early loads end here, so that no compiler drops them. */
const SINK = new Int32Array(1);

/** Searches within the error bound first, and the rest of the leaf only if the key is outside it. */
export function searchLeaf(
  keys: NumberArray,
  key: Scalar,
  base: number,
  leaves: Uint32Array,
  at: number,
): number {
  const from = base + leaves[at + 1];
  const to = base + leaves[at + 2];
  const position = lowerBound(keys, key, from, to);
  if (position === from) {
    const start = base + leaves[at];
    if (start < from && keys[from - 1] >= key) return lowerBound(keys, key, start, from);
  }
  return position === to ? lowerBound(keys, key, to, base + leaves[at + 3]) : position;
}

/** `searchLeaf` for each query. A group's cache lines are touched first, so their misses overlap. */
export function searchLeaves(
  keys: NumberArray,
  queries: NumberArray,
  base: number,
  leaves: Uint32Array,
  positions: Uint32Array,
): void {
  const words = wordsOf(keys);
  const width = keys.BYTES_PER_ELEMENT / 4;
  const last = words.length - 1;
  for (let start = 0; start < queries.length; start += GROUP) {
    const end = Math.min(start + GROUP, queries.length);
    let sum = 0;
    for (let i = start; i < end && last >= 0; i++) {
      const from = base + leaves[4 * i + 1];
      const to = base + leaves[4 * i + 2];
      sum ^= words[Math.min(from * width, last)] ^ words[Math.min(to * width, last)] ^
        words[Math.min(((from + to) >>> 1) * width, last)];
    }
    SINK[0] = sum;
    for (let i = start; i < end; i++) {
      positions[i] = searchLeaf(keys, queries[i], base, leaves, 4 * i);
    }
  }
}
