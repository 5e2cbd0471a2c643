// The JavaScript peers, each in the fastest way that we found to use it.

import btree from "sorted-btree";
import { type NumberArray, type Scalar, wordsOf } from "../../lib/keys/types.ts";
import type { Peer } from "./peer.ts";

const BTREE_NODE_SIZE = 64;
/** V8 refuses more entries in one Map. */
export const MAX_MAP_ENTRIES = 2 ** 24;

/** The branches let the processor read ahead. The position is the value, so no second array is read. */
export function branchingSearch(keys: NumberArray): Peer {
  return {
    get(key) {
      let low = 0;
      let high = keys.length;
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (keys[middle] < key) low = middle + 1;
        else high = middle;
      }
      return low;
    },
  };
}

export function branchFreeSearch(keys: NumberArray): Peer {
  return {
    get(key) {
      let base = 0;
      for (let size = keys.length; size > 1; size -= size >>> 1) {
        base += (size >>> 1) & -Number(keys[base + (size >>> 1)] <= key);
      }
      return base;
    },
  };
}

/** For u64 keys: compares 32-bit words, so that no bigint is made. */
export function wordSearch(keys: NumberArray): Peer {
  const words = wordsOf(keys);
  const query = new BigUint64Array(1);
  const queryWords = wordsOf(query);
  return {
    get(key) {
      query[0] = key as bigint;
      const lowWord = queryWords[0];
      const highWord = queryWords[1];
      let low = 0;
      let high = keys.length;
      while (low < high) {
        const middle = (low + high) >>> 1;
        const word = words[2 * middle + 1];
        if (word < highWord || (word === highWord && words[2 * middle] < lowWord)) low = middle + 1;
        else high = middle;
      }
      return low;
    },
  };
}

export function builtInMap(keys: NumberArray): Peer {
  const map = new Map<Scalar, number>();
  for (let i = 0; i < keys.length; i++) map.set(keys[i], i);
  return { get: (key) => map.get(key)!, insert: (key, value) => void map.set(key, value) };
}

export function sortedBtree(keys: NumberArray): Peer {
  const compare: (a: Scalar, b: Scalar) => number = typeof keys[0] === "bigint"
    ? (a, b) => a < b ? -1 : a > b ? 1 : 0
    : (a, b) => (a as number) - (b as number);
  const tree = new btree.default<Scalar, number>(undefined, compare, BTREE_NODE_SIZE);
  for (let i = 0; i < keys.length; i++) tree.set(keys[i], i);

  const stop = { break: true };
  let largest = tree.maxKey()!;
  let sum = 0;
  let left = 0;
  const add = (_key: Scalar, value: number) => (sum += value, --left === 0 ? stop : undefined);
  return {
    get: (key) => tree.get(key)!,
    insert(key, value) {
      tree.set(key, value);
      if (key > largest) largest = key;
    },
    scan(key, length) {
      sum = 0;
      left = length;
      tree.forRange(key, largest, true, add);
      return sum;
    },
  };
}
