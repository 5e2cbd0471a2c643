// Binary search on the sorted array. A position is the value, so no second array is read.

import { type NumberArray, type Scalar, wordsOf } from "../../lib/keys/types.ts";
import { keyedLoop, lookupLoops, type Peer } from "./peer.ts";

function searchPeer(keys: NumberArray, lowerBound: (key: Scalar) => number): Peer {
  // The queries of `floor` are not stored, and none lies below the first key.
  const floor = keyedLoop(keys, (queries, foundKeys) => {
    let sum = 0;
    for (let i = 0; i < queries.length; i++) {
      const position = lowerBound(queries[i]) - 1;
      foundKeys[i] = keys[position];
      sum += position;
    }
    return sum;
  });
  return { loops: { ...lookupLoops({ get: lowerBound }), floor } };
}

/** The branches let the processor read ahead. */
export function branchingSearch(keys: NumberArray): Peer {
  return searchPeer(keys, (key) => {
    let low = 0;
    let high = keys.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

export function branchFreeSearch(keys: NumberArray): Peer {
  return searchPeer(keys, (key) => {
    let below = -1;
    for (let size = keys.length + 1; size > 1; size -= size >>> 1) {
      below += (size >>> 1) & -Number(keys[below + (size >>> 1)] < key);
    }
    return below + 1;
  });
}

/** For u64 keys: compares 32-bit words, so that no bigint is made. */
export function wordSearch(keys: NumberArray): Peer {
  const words = wordsOf(keys);
  const query = new BigUint64Array(1);
  const queryWords = wordsOf(query);
  return searchPeer(keys, (key) => {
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
  });
}
