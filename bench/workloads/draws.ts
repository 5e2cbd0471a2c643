// Random choices from a sorted set of keys: stored ones, absent ones, and ones to insert.

import type { Random } from "../../lib/datasets/distributions.ts";
import type { NumberArray, Scalar } from "../../lib/keys/types.ts";

export type Access = "uniform" | "zipfian";

const ZIPF_THETA = 0.99;
/** Multiplying by this sends neighbouring ranks far apart. */
const SCATTER = 2_654_461;
/** After so many gaps without room, a key is put past the last one. */
const GAP_TRIES = 1000;

/** Draws positions. Zipfian ranks are drawn as YCSB does, then scattered over the keys. */
export function positionSampler(access: Access, count: number, random: Random): () => number {
  if (access === "uniform") return () => Math.floor(random() * count);
  let zeta = 0;
  for (let rank = 1; rank <= count; rank++) zeta += rank ** -ZIPF_THETA;
  const second = 1 + 2 ** -ZIPF_THETA;
  const eta = (1 - (2 / count) ** (1 - ZIPF_THETA)) / (1 - second / zeta);
  return () => {
    const u = random();
    const rank = u * zeta < second
      ? Math.floor(u * zeta)
      : Math.floor(count * (eta * u - eta + 1) ** (1 / (1 - ZIPF_THETA)));
    return (rank + 1) * SCATTER % count;
  };
}

export function hasDuplicates(keys: NumberArray): boolean {
  for (let i = 1; i < keys.length; i++) if (keys[i] === keys[i - 1]) return true;
  return false;
}

/** The key half-way from this position to the next, if the type has one between them. */
function middleOfGap(keys: NumberArray, gap: number): Scalar | undefined {
  const low = keys[gap];
  const high = keys[gap + 1];
  const middle = typeof low === "bigint"
    ? (low + (high as bigint)) / 2n
    : (low + (high as number)) / 2;
  const key = keys instanceof Uint32Array ? Math.floor(middle as number) : middle;
  return key > low && key < high ? key : undefined;
}

/** Gives ever larger keys past the last one, as far apart as the stored ones on average. */
export function appendedKeys(keys: NumberArray, random: Random): () => Scalar {
  const meanGap = (Number(keys.at(-1)) - Number(keys[0])) / keys.length;
  let last = keys.at(-1)!;
  return () => {
    const step = Math.ceil((1 - random()) * 2 * meanGap);
    return last = typeof last === "bigint" ? last + BigInt(step) : last + step;
  };
}

/** Gives keys that halve a random gap, each with the position of the entry before it. */
export function absentKeys(keys: NumberArray, random: Random): () => [Scalar, number] {
  const append = appendedKeys(keys, random);
  return () => {
    for (let tries = 0; tries < GAP_TRIES; tries++) {
      const gap = Math.floor(random() * (keys.length - 1));
      const key = middleOfGap(keys, gap);
      if (key !== undefined) return [key, gap];
    }
    return [append(), keys.length - 1];
  };
}

/** Gives a key to insert, between two shares of the stored ones. */
export type NewKeys = (from?: number, to?: number) => Scalar;

/** Each new key halves a gap that no other has. A set with duplicates gets more of those instead. */
export function newKeys(keys: NumberArray, random: Random): NewKeys {
  const place = (from: number, to: number) =>
    Math.floor((from + random() * (to - from)) * (keys.length - 1));
  if (hasDuplicates(keys)) return (from = 0, to = 1) => keys[place(from, to)];

  const taken = new Uint8Array(keys.length);
  const append = appendedKeys(keys, random);
  return (from = 0, to = 1) => {
    for (let tries = 0; tries < GAP_TRIES; tries++) {
      const gap = place(from, to);
      const key = taken[gap] ? undefined : middleOfGap(keys, gap);
      taken[gap] = 1;
      if (key !== undefined) return key;
    }
    return append();
  };
}
