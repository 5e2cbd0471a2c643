// The operations that peers run, each round with its right answer. A stored key's value is its
// position, and a key that is stored several times answers with its first.

import type { Random } from "../../lib/datasets/distributions.ts";
import {
  newArray,
  type NumberArray,
  type Scalar,
  typeOfArray,
  wordsOf,
} from "../../lib/keys/types.ts";

/** The size of a batch. Other loops are cut as short, since V8 compiles often-called code best. */
export const STRETCH = 2048;
/** Any other operation is a scan of that many entries. */
export const READ = 0;
export const INSERT = 255;
export const LONGEST_SCAN = 100;
/** The value of every inserted key. */
export const INSERTED_VALUE = 1;

/** What a peer is given. */
export interface Work {
  queries: NumberArray;
  /** In a mixed round, what to do with each query. Otherwise empty. */
  operations: Uint8Array;
}

export interface Round extends Work {
  /** The time of a round is divided by this. */
  steps: number;
  /**
   * The sum of all values read, and the digest of the keys found. It is unknown for scans among
   * inserts, where the peers must agree instead.
   */
  expected?: number;
}

/** The keys of a dataset, and how a round draws from them. */
export interface Draws {
  keys: NumberArray;
  random: Random;
  position(): number;
}

/** A cycle of so many reads or scans, then so many inserts. */
export interface Mix {
  reads: number;
  inserts: number;
  scans?: boolean;
  /** The shares of the keys between which the inserts fall. */
  within?: [number, number];
}

const NO_OPERATIONS = new Uint8Array();
/** Few enough bits that sums stay exact for a billion keys. The sign of -0 is not among them. */
const DIGEST_BITS = 0xfffff;

/** A checksum of keys, in any order. */
export function digestOf(keys: NumberArray): number {
  const words = wordsOf(keys);
  let digest = 0;
  for (let i = 0; i < words.length; i++) digest += (words[i] ^ words[i] >>> 11) & DIGEST_BITS;
  return digest;
}

function keysAt(keys: NumberArray, positions: number[]): NumberArray {
  const chosen = newArray(typeOfArray(keys), positions.length);
  positions.forEach((position, i) => chosen[i] = keys[position]);
  return chosen;
}

function total(numbers: number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}

/** The sum of `count` whole numbers from `first` on. */
function runTotal(first: number, count: number): number {
  return count * first + count * (count - 1) / 2;
}

function firstEqual(keys: NumberArray, position: number): number {
  while (position > 0 && keys[position - 1] === keys[position]) position--;
  return position;
}

function drawPositions({ keys, position }: Draws, size: number): number[] {
  return Array.from({ length: size }, () => firstEqual(keys, position()));
}

function roundOf(queries: NumberArray, expected: number, steps = queries.length): Round {
  return { queries, operations: NO_OPERATIONS, steps, expected };
}

export function emptyRound(keys: NumberArray): Round {
  return roundOf(keysAt(keys, []), 0);
}

export function lookupRound(draws: Draws, size: number): Round {
  const positions = drawPositions(draws, size);
  return roundOf(keysAt(draws.keys, positions), total(positions));
}

/** Each lookup has two queries, and takes the second if its stretch so far has an odd sum. */
export function dependentRound(draws: Draws, size: number): Round {
  const positions = drawPositions(draws, 2 * size);
  let expected = 0;
  for (let from = 0; from < positions.length; from += STRETCH) {
    const to = Math.min(from + STRETCH, positions.length);
    let sum = 0;
    for (let i = from; i < to; i += 2) sum += positions[i + (sum & 1)];
    expected += sum;
  }
  return roundOf(keysAt(draws.keys, positions), expected, size);
}

/** `absentKey` gives a query that is not stored, and the position of the entry before it. */
export function floorRound(
  keys: NumberArray,
  size: number,
  absentKey: () => [Scalar, number],
): Round {
  const queries = newArray(typeOfArray(keys), size);
  const floors: number[] = [];
  for (let i = 0; i < size; i++) [queries[i], floors[i]] = absentKey();
  return roundOf(queries, total(floors) + digestOf(keysAt(keys, floors)));
}

/** Each query reads up to `limit` entries. The key found is the last of them. */
export function rangeRound(draws: Draws, size: number, limit: number): Round {
  const { keys } = draws;
  const firsts = drawPositions(draws, size);
  const lengthFrom = (first: number) => Math.min(limit, keys.length - first);
  const values = total(firsts.map((first) => runTotal(first, lengthFrom(first))));
  const lasts = keysAt(keys, firsts.map((first) => first + lengthFrom(first) - 1));
  return roundOf(keysAt(keys, firsts), values + digestOf(lasts));
}

/** Each query stands for a pass over all entries, and together they read at least `size`. */
export function wholeRound({ keys }: Draws, size: number): Round {
  const passes = Math.ceil(size / keys.length);
  const lasts = keysAt(keys, Array(passes).fill(keys.length - 1));
  return roundOf(lasts, passes * runTotal(0, keys.length) + digestOf(lasts), passes * keys.length);
}

export function mixedRound(draws: Draws, size: number, mix: Mix, newKey: () => Scalar): Round {
  const { keys, random, position } = draws;
  const queries = newArray(typeOfArray(keys), size);
  const operations = new Uint8Array(size);
  let sum = 0;
  for (let i = 0; i < size; i++) {
    if (i % (mix.reads + mix.inserts) >= mix.reads) {
      operations[i] = INSERT;
      queries[i] = newKey();
    } else {
      const read = firstEqual(keys, position());
      operations[i] = mix.scans ? 1 + random() * LONGEST_SCAN : READ;
      queries[i] = keys[read];
      sum += read;
    }
  }
  return { queries, operations, steps: size, expected: mix.scans ? undefined : sum };
}

/** Keys to insert. Afterwards each must be its own floor, and the size is added to the sum. */
export function bulkRound(keys: NumberArray, size: number, newKey: () => Scalar): Round {
  const queries = newArray(typeOfArray(keys), size);
  for (let i = 0; i < size; i++) queries[i] = newKey();
  return roundOf(queries, size * INSERTED_VALUE + digestOf(queries) + keys.length + size);
}
