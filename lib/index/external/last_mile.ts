// The search of an external array, from the position that a leaf guesses. It runs in JavaScript,
// since the kernel cannot see the caller's array.

import { NEAR_KEYS as NEAR } from "../../kernel/nodes/limits.ts";
import {
  isBig,
  lowerBound,
  newArray,
  type NumberArray,
  type Scalar,
  typeOfArray,
  wordsOf,
} from "../../keys/types.ts";

/** The position of the first key at or above the query, among the first `size`. Any guess is safe. */
export type Search = (query: Scalar, guess: number, size: number) => number;

const GROUP = 64;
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

/** Over a buffer that can be resized, the view follows its length, as the caller's array may. */
function signedViewOf({ buffer, byteOffset, length }: NumberArray): BigInt64Array {
  const canResize = "growable" in buffer ? buffer.growable : buffer.resizable;
  // Node 20 makes no such view of a buffer that ends inside a key.
  const follows = canResize && buffer.byteLength % BigInt64Array.BYTES_PER_ELEMENT === 0;
  return new BigInt64Array(buffer, byteOffset, follows ? undefined : length);
}

/** Gives 1 if the key at a position is below the one in `query`, and else 0. */
function comparerFor(keys: NumberArray, query: NumberArray): (position: number) => number {
  const type = typeOfArray(keys);
  if (!isBig(type)) return (position) => Number(keys[position] < query[0]);
  // V8 makes no bigints as long as all that it compares are known to be signed 64-bit ones.
  const signedKeys = signedViewOf(keys);
  const signedQuery = new BigInt64Array(query.buffer);
  const flip = BigInt64Array.of(type === "u64" ? -(2n ** 63n) : 0n);
  return (position) =>
    Number(
      BigInt.asIntN(64, signedKeys[position] ^ flip[0]) <
        BigInt.asIntN(64, signedQuery[0] ^ flip[0]),
    );
}

export function searchIn(keys: NumberArray): Search {
  const query = newArray(typeOfArray(keys), 1);
  const isBelow = comparerFor(keys, query);
  const searchNear = (guess: number, size: number) => {
    const from = guess - NEAR / 2;
    if (from < 0 || from + NEAR >= size) {
      return searchFar(keys, query[0], Math.max(Math.min(from, size - 1), 0), size);
    }
    // These five loads do not wait for each other, and between them fetch every line.
    const quarters = isBelow(from) + isBelow(from + 8) + isBelow(from + 16) + isBelow(from + 24) +
      isBelow(from + NEAR);
    if (quarters === 0 || quarters === 5) return searchFar(keys, query[0], from, size);
    let below = from + 8 * (quarters - 1);
    below += isBelow(below + 4) << 2;
    below += isBelow(below + 2) << 1;
    return below + isBelow(below + 1) + 1;
  };
  // Short enough to be inlined, so that the caller need not make a bigint to pass.
  return (key, guess, size) => {
    query[0] = key;
    return searchNear(guess, size);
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
