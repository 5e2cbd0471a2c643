// The search of an external array, from the position that a leaf guesses. It runs in JavaScript,
// since the kernel cannot see the caller's array.

import { NEAR_KEYS as NEAR } from "../../kernel/nodes/limits.ts";
import {
  isBig,
  lowerBound,
  type NumberArray,
  type Scalar,
  typeOfArray,
  wordsOf,
} from "../../keys/types.ts";

/** The position of the first key at or above the query, among the first `size`. Any guess is safe. */
export type Search = (query: Scalar, guess: number, size: number) => number;

const GROUP = 64;
const SIGN = 0x8000_0000;
/** Early loads end here, so that no compiler drops them. */
const SINK = new Int32Array(1);

/** Steps away from a wrong guess in growing strides, then searches the last stride. */
function searchFar(keys: NumberArray, query: Scalar, from: number, size: number): number {
  let to = Math.min(from + NEAR, size);
  for (let stride = NEAR; from > 0 && keys[from] >= query; stride *= 2) {
    to = from;
    from = Math.max(from - stride, 0);
  }
  for (let stride = NEAR; to < size && keys[to] < query; stride *= 2) {
    from = to;
    to = Math.min(to + stride, size);
  }
  return lowerBound(keys, query, from, to);
}

/** Gives 1 if the key at a position is below the query that was last set, and else 0. */
interface Comparer {
  setQuery(query: Scalar): void;
  isBelow(position: number): number;
}

function numberComparer(keys: NumberArray): Comparer {
  const query = new Float64Array(1);
  return {
    setQuery: (key) => void (query[0] = key as number),
    isBelow: (position) => Number(keys[position] < query[0]),
  };
}

/** Compares 32-bit words, so that no bigint is made. */
function wordComparer(keys: NumberArray): Comparer {
  const words = wordsOf(keys);
  const query = new BigInt64Array(1);
  const queryWords = wordsOf(query);
  const flip = typeOfArray(keys) === "u64" ? SIGN | 0 : 0;
  return {
    setQuery: (key) => void (query[0] = key as bigint),
    isBelow(position) {
      const high = words[2 * position + 1] ^ flip;
      const queryHigh = queryWords[1] ^ flip;
      return Number(high < queryHigh) |
        (Number(high === queryHigh) & Number(words[2 * position] < queryWords[0]));
    },
  };
}

export function searchIn(keys: NumberArray): Search {
  const { setQuery, isBelow } = isBig(typeOfArray(keys))
    ? wordComparer(keys)
    : numberComparer(keys);
  return (query, guess, size) => {
    const from = guess - NEAR / 2;
    if (from < 0 || from + NEAR >= size) {
      return searchFar(keys, query, Math.max(Math.min(from, size - 1), 0), size);
    }
    setQuery(query);
    // These five loads do not wait for each other, and between them fetch every line.
    const quarters = isBelow(from) + isBelow(from + 8) + isBelow(from + 16) + isBelow(from + 24) +
      isBelow(from + NEAR);
    if (quarters === 0 || quarters === 5) return searchFar(keys, query, from, size);
    let below = from + 8 * (quarters - 1);
    below += isBelow(below + 4) << 2;
    below += isBelow(below + 2) << 1;
    return below + isBelow(below + 1) + 1;
  };
}

/** Turns guesses into positions. A group's cache lines are touched first, so their misses overlap. */
export function searchMany(
  sorted: { keys: NumberArray; size: number; search: Search },
  queries: NumberArray,
  positions: Uint32Array,
): void {
  const { keys, size, search } = sorted;
  const words = wordsOf(keys);
  const width = keys.BYTES_PER_ELEMENT / 4;
  for (let start = 0; start < queries.length; start += GROUP) {
    const end = Math.min(start + GROUP, queries.length);
    let sum = 0;
    for (let i = start; i < end && size > NEAR; i++) {
      const from = Math.min(Math.max(positions[i] - NEAR / 2, 0), size - NEAR - 1);
      for (let step = 0; step <= NEAR; step += 8) sum ^= words[(from + step) * width];
    }
    SINK[0] = sum;
    for (let i = start; i < end; i++) positions[i] = search(queries[i], positions[i], size);
  }
}
