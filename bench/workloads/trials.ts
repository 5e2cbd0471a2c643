// The operations that every peer runs. A stored key's value is its position.

import { type Random, seededRandom } from "../../lib/datasets/distributions.ts";
import { newArray, type NumberArray, type Scalar, typeOfArray } from "../../lib/keys/types.ts";

/** Any other operation is a scan of that many entries. */
export const READ = 0;
export const INSERT = 255;
export const LONGEST_SCAN = 100;
/** The value of every inserted key. */
export const INSERTED_VALUE = 1;

export type Access = "uniform" | "zipfian";
const ACCESSES: Access[] = ["uniform", "zipfian"];

/** The ways to time the read-only workload. "batched-new" makes new arrays for each batch's answers. */
const LOOKUP_MEASURES = ["plain", "dependent", "batched", "batched-new"] as const;
export const LOOPS = [...LOOKUP_MEASURES, "mixed"] as const;
export type Loop = typeof LOOPS[number];

/** The paper's other workloads: a cycle of so many reads or scans, then so many inserts. */
const WORKLOADS: Record<
  string,
  { reads: number; inserts: number; from?: number; to?: number }
> = {
  "read-heavy": { reads: 19, inserts: 1 },
  "write-heavy": { reads: 1, inserts: 1 },
  "write-partial": { reads: 17, inserts: 3, from: 0.6, to: 0.9 },
  "range-scan": { reads: 19, inserts: 1 },
};

export const MEASURES: string[] = [...LOOKUP_MEASURES, ...Object.keys(WORKLOADS)];

export interface Round {
  loop: Loop;
  keys: NumberArray;
  operations: Uint8Array;
  /** The sum of all values read. Unknown for scans, where the peers must agree instead. */
  expected?: number;
}

/** Every round has keys of its own. The first lets the compiler settle, and is not counted. */
export interface Trial {
  measure: string;
  access: Access;
  /** Lookups that bring a peer back into the caches before each round. */
  warmUp: Round;
  rounds: Round[];
}

export const ROUNDS = 6;
/** The headline figures get more, since their rounds are the shortest. */
const UNIFORM_LOOKUP_ROUNDS = 12;
export const OPERATIONS = 40_000;
const BATCHED_OPERATIONS = 300_000;
/** A small set can lie in the cache as a whole, and takes more lookups to get there. */
const WARM_UP_LOOKUPS = { large: 20_000, small: 100_000 };
const SMALL_SET = 1_000_000;
const ZIPF_THETA = 0.99;
/** Multiplying by this sends neighbouring ranks far apart. */
const SCATTER = 2_654_461;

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

export function lookupRound(
  keys: NumberArray,
  loop: Loop,
  size: number,
  position: () => number,
): Round {
  // A dependent lookup has two keys, and takes the second if the values so far have an odd sum.
  const isDependent = loop === "dependent";
  const positions = Uint32Array.from({ length: isDependent ? 2 * size : size }, position);
  const queries = newArray(typeOfArray(keys), positions.length);
  positions.forEach((position, i) => queries[i] = keys[position]);
  let expected = 0;
  for (let i = 0; i < size; i++) {
    expected += positions[isDependent ? 2 * i + (expected & 1) : i];
  }
  return { loop, keys: queries, operations: new Uint8Array(size), expected };
}

/** Gives keys that are not stored yet: each halves a gap that no other has, or else is appended. */
function newKeySource(
  keys: NumberArray,
  appends: boolean,
  random: Random,
): (from: number, to: number) => Scalar {
  const taken = new Uint8Array(keys.length);
  const type = typeOfArray(keys);
  const between = (low: Scalar, high: Scalar) =>
    typeof low === "bigint"
      ? (low + (high as bigint)) / 2n
      : (type === "u32" ? Math.floor : Number)((low + (high as number)) / 2);
  const meanGap = (Number(keys.at(-1)) - Number(keys[0])) / keys.length;
  let last = keys.at(-1)!;
  return (from, to) => {
    for (let tries = 0; !appends && tries < 1000; tries++) {
      const gap = Math.floor((from + random() * (to - from)) * (keys.length - 1));
      const key = between(keys[gap], keys[gap + 1]);
      if (!taken[gap]++ && key > keys[gap] && key < keys[gap + 1]) return key;
      taken[gap] = 1;
    }
    const step = Math.ceil((1 - random()) * 2 * meanGap);
    return last = typeof last === "bigint" ? last + BigInt(step) : last + step;
  };
}

/** With `appends`, new keys come after all others, as in the paper's YCSB workloads. */
export function makeTrials(
  keys: NumberArray,
  appends: boolean,
  measures = MEASURES,
  accesses = ACCESSES,
): Trial[] {
  const random = seededRandom(7);
  const newKey = newKeySource(keys, appends, random);
  const samplers = accesses.map((access) => positionSampler(access, keys.length, random));

  const workloadRound = (measure: string, position: () => number): Round => {
    const { reads, inserts, from = 0, to = 1 } = WORKLOADS[measure];
    const scans = measure === "range-scan";
    // Small sets get fewer operations, so that all the inserts together add about a quarter.
    const size = Math.min(OPERATIONS, Math.ceil(keys.length / 180 * (reads + inserts) / inserts));
    const round = { keys: newArray(typeOfArray(keys), size), operations: new Uint8Array(size) };
    let sum = 0;
    for (let i = 0; i < size; i++) {
      const inserting = i % (reads + inserts) >= reads;
      const read = inserting ? 0 : position();
      round.operations[i] = inserting ? INSERT : scans ? 1 + random() * LONGEST_SCAN : READ;
      round.keys[i] = inserting ? newKey(from, to) : keys[read];
      sum += read;
    }
    return { ...round, loop: "mixed", expected: scans ? undefined : sum };
  };
  return measures.flatMap((measure) =>
    accesses.map((access, a) => ({
      measure,
      access,
      warmUp: lookupRound(
        keys,
        "plain",
        WARM_UP_LOOKUPS[keys.length < SMALL_SET ? "small" : "large"],
        samplers[a],
      ),
      rounds: Array.from({
        length: access === "uniform" && !(measure in WORKLOADS) ? UNIFORM_LOOKUP_ROUNDS : ROUNDS,
      }, () =>
        measure in WORKLOADS ? workloadRound(measure, samplers[a]) : lookupRound(
          keys,
          measure as Loop,
          measure.startsWith("batched") ? BATCHED_OPERATIONS : OPERATIONS,
          samplers[a],
        )),
    }))
  );
}
