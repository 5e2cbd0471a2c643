// What a peer is, and the timed loops that all peers share. A process has one peer, so every call
// in a loop has one target.

import { newArray, type NumberArray, type Scalar, typeOfArray } from "../../lib/keys/types.ts";
import type { IndexStats } from "../../mod.ts";
import { digestOf, INSERT, INSERTED_VALUE, READ, STRETCH } from "../workloads/rounds.ts";

/** One way to use an index. Only `run` is timed. */
export interface Loop {
  /** Runs a stretch of a round, and returns the sum of the values read. */
  run(queries: NumberArray, operations: Uint8Array): number;
  /** The queries of a stretch. By default STRETCH. */
  stretch?: number;
  before?(queries: NumberArray): void;
  /** Returns what else the stretch adds to the round's checksum. */
  after?(queries: NumberArray): number;
}

export interface Peer {
  loops: Record<string, Loop>;
  stats?(): IndexStats;
}

/** Every key that it is asked for is stored. */
interface Readable {
  get(key: Scalar): number | undefined;
}

interface Writable extends Readable {
  insert(key: Scalar, value: number): unknown;
}

/** Gives the sum of the values of `limit` entries from `key` on. */
type Scan = (key: Scalar, limit: number) => number;

export function lookupLoops(index: Readable): Record<string, Loop> {
  return {
    get: {
      run(queries) {
        let sum = 0;
        for (let i = 0; i < queries.length; i++) sum += index.get(queries[i])!;
        return sum;
      },
    },
    dependent: {
      run(queries) {
        let sum = 0;
        for (let i = 0; i < queries.length; i += 2) sum += index.get(queries[i + (sum & 1)])!;
        return sum;
      },
    },
  };
}

export function mixedLoop(index: Writable, scan?: Scan): Loop {
  return {
    run(queries, operations) {
      let sum = 0;
      for (let i = 0; i < queries.length; i++) {
        const operation = operations[i];
        if (operation === READ) sum += index.get(queries[i])!;
        else if (operation === INSERT) index.insert(queries[i], INSERTED_VALUE);
        else sum += scan!(queries[i], operation);
      }
      return sum;
    },
  };
}

/**
 * A loop that also stores the key found for each query. That is the cheapest use of a key, and the
 * keys are checked outside the timed part.
 */
export function keyedLoop(
  like: NumberArray,
  run: (queries: NumberArray, foundKeys: NumberArray) => number,
): Loop {
  const foundKeys = newArray(typeOfArray(like), STRETCH);
  return {
    run: (queries) => run(queries, foundKeys),
    after: (queries) => digestOf(foundKeys.subarray(0, queries.length)),
  };
}

/**
 * A pass over all entries for each query. It stores every key and adds up the values, in typed
 * arrays because a number that a callback shares with its caller would be boxed at each step.
 */
export function passLoop(
  like: NumberArray,
  pass: (lastKey: NumberArray, total: Float64Array) => void,
): Loop {
  const lastKey = newArray(typeOfArray(like), 1);
  const total = new Float64Array(1);
  return {
    stretch: 1,
    run() {
      total[0] = 0;
      pass(lastKey, total);
      return total[0];
    },
    after: () => digestOf(lastKey),
  };
}

export function sumOf(values: ArrayLike<number>, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += values[i];
  return sum;
}

/** For peers that hold a key once: each key with the list of its values. */
export function fillWithLists(keys: NumberArray, set: (key: Scalar, list: number[]) => void): void {
  for (let i = 0; i < keys.length;) {
    const key = keys[i];
    const list: number[] = [];
    while (keys[i] === key) list.push(i++);
    set(key, list);
  }
}

/** Reads and inserts as a multimap does, over a map from each key to its list. */
export function asMultimap(
  lists: { get(key: Scalar): number[] | undefined; set(key: Scalar, list: number[]): unknown },
): Writable {
  return {
    get: (key) => lists.get(key)![0],
    insert(key, value) {
      const list = lists.get(key);
      if (list) list.push(value);
      else lists.set(key, [value]);
    },
  };
}
