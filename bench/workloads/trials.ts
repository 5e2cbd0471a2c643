// The measures that can be taken, and the rounds that make up a trial of each.

import { seededRandom } from "../../lib/datasets/distributions.ts";
import type { NumberArray } from "../../lib/keys/types.ts";
import {
  absentKeys,
  type Access,
  appendedKeys,
  type NewKeys,
  newKeys,
  positionSampler,
} from "./draws.ts";
import {
  bulkRound,
  dependentRound,
  type Draws,
  emptyRound,
  floorRound,
  lookupRound,
  type Mix,
  mixedRound,
  rangeRound,
  type Round,
  wholeRound,
} from "./rounds.ts";

/** In this order, so that each phase meets keys that are known. Only reads leave them unchanged. */
export const PHASES = ["reads", "scans", "writes", "bulk"] as const;

interface Plan {
  phase: typeof PHASES[number];
  /** Which of a peer's loops runs it. By default the one that is named as the measure is. */
  loop?: string;
  /** Run before each round, to bring a peer back into the caches. It changes nothing. */
  warmUp: Round;
  /** As a rule each has queries of its own. */
  rounds: Round[];
  /** How many of the first rounds only let the compilers settle. */
  uncounted: number;
}

export interface Trial extends Plan {
  measure: Measure;
  access: Access;
}

/** A dataset as a trial draws from it. */
interface Source extends Draws {
  /** Shared by all trials that change one index, so that no key comes twice. */
  newKey: NewKeys;
  /** The same, for an index that is built afresh. */
  restartNewKeys(): NewKeys;
}

const ROUNDS = 12;
const LOOKUPS = 100_000;
const BATCHED_LOOKUPS = 200_000;
const RANGES = 20_000;
const SCANNED_ENTRIES = 2_000_000;
const WHOLE_ROUNDS = 7;
const MIXED_OPERATIONS = 40_000;
/** Small sets get fewer operations, so that write-heavy work adds a fifth to the keys at most. */
const KEYS_PER_MIXED_OPERATION = 30;
const UNCOUNTED_MIXED_ROUNDS = 4;
const BULK_SHARE = 0.1;
const BULK_ROUNDS = 4;
/** As a share of a round. A small set can lie in the cache whole, and takes longer to get there. */
const WARM_UP_SHARE = { large: 0.2, small: 1 };
const SMALL_SET = 1_000_000;

function warmUpSize({ keys }: Draws, size: number): number {
  return size * WARM_UP_SHARE[keys.length < SMALL_SET ? "small" : "large"];
}

function reading(size: number, make: (draws: Draws, size: number) => Round) {
  return (source: Source): Plan => ({
    phase: "reads",
    warmUp: make(source, warmUpSize(source, size)),
    rounds: Array.from({ length: ROUNDS }, () => make(source, size)),
    uncounted: 1,
  });
}

function absent({ keys, random }: Draws, size: number): Round {
  return floorRound(keys, size, absentKeys(keys, random));
}

function scanningAll(source: Source): Plan {
  const rounds = Array(WHOLE_ROUNDS).fill(wholeRound(source, SCANNED_ENTRIES));
  return { phase: "reads", warmUp: emptyRound(source.keys), rounds, uncounted: 2 };
}

function mixing(mix: Mix) {
  return (source: Source): Plan => {
    const size = Math.ceil(
      Math.min(MIXED_OPERATIONS, source.keys.length / KEYS_PER_MIXED_OPERATION),
    );
    const newKey = () => source.newKey(...mix.within ?? []);
    const reads = { reads: 1, inserts: 0 };
    return {
      phase: mix.scans ? "scans" : "writes",
      loop: "mixed",
      warmUp: mixedRound(source, warmUpSize(source, LOOKUPS), reads, newKey),
      rounds: Array.from({ length: ROUNDS }, () => mixedRound(source, size, mix, newKey)),
      uncounted: UNCOUNTED_MIXED_ROUNDS,
    };
  };
}

function growingByATenth({ keys, restartNewKeys }: Source): Plan {
  const round = bulkRound(keys, Math.ceil(keys.length * BULK_SHARE), restartNewKeys());
  const rounds = Array(BULK_ROUNDS).fill(round);
  return { phase: "bulk", warmUp: emptyRound(keys), rounds, uncounted: 1 };
}

const PLANS = {
  get: reading(LOOKUPS, lookupRound),
  dependent: reading(LOOKUPS / 2, dependentRound),
  floor: reading(LOOKUPS, absent),
  getMany: reading(BATCHED_LOOKUPS, lookupRound),
  "getMany-new": reading(BATCHED_LOOKUPS, lookupRound),
  floorMany: reading(BATCHED_LOOKUPS, absent),
  range10: reading(RANGES, (draws, size) => rangeRound(draws, size, 10)),
  range100: reading(RANGES / 2, (draws, size) => rangeRound(draws, size, 100)),
  iterate: scanningAll,
  forEach: scanningAll,
  // The paper's workloads. It calls the first a range scan.
  rangeInto: mixing({ reads: 19, inserts: 1, scans: true }),
  "read-heavy": mixing({ reads: 19, inserts: 1 }),
  "write-heavy": mixing({ reads: 1, inserts: 1 }),
  "write-partial": mixing({ reads: 17, inserts: 3, within: [0.6, 0.9] }),
  insert: growingByATenth,
  insertMany: growingByATenth,
};

export type Measure = keyof typeof PLANS;
export const MEASURES = Object.keys(PLANS) as Measure[];

/**
 * Gives a function that makes trials for one contest. With `appends`, new keys come after all
 * others, as in the paper's YCSB workloads.
 */
export function trialMaker(
  keys: NumberArray,
  appends = false,
): (measure: Measure, access?: Access) => Trial {
  const random = seededRandom(7);
  const restartNewKeys = () => (appends ? appendedKeys : newKeys)(keys, seededRandom(9));
  const newKey = restartNewKeys();
  const samplers: Partial<Record<Access, () => number>> = {};
  return (measure, access = "uniform") => {
    const position = samplers[access] ??= positionSampler(access, keys.length, random);
    const plan = PLANS[measure]({ keys, random, position, newKey, restartNewKeys });
    return { measure, access, ...plan };
  };
}
