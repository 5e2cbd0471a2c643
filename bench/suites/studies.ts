// The paper's studies of single design choices. Each compares several builds over the same keys.

import type { BuildOptions, CostTable, NumberArray } from "../../mod.ts";
import { defaultLambda } from "../../lib/cost/model.ts";
import { generateKeys, seededRandom } from "../../lib/datasets/distributions.ts";
import { INNER_TYPES, ROOT_TYPES } from "../../lib/tree/node_types.ts";
import { contest, type Entrant, type Outcome } from "../contest/contest.ts";
import { loadDataset } from "../workloads/datasets.ts";
import { percent, printTable, seconds, withSpread } from "../common/tables.ts";
import {
  INSERT,
  lookupRound,
  makeTrials,
  OPERATIONS,
  positionSampler,
  type Round,
  ROUNDS,
  type Trial,
} from "../workloads/trials.ts";

type Variants = Record<string, Entrant>;

/** The paper's static RMI has this many second-layer models for its 2^26 keys. */
const RMI_KEYS_PER_LEAF = 2 ** 26 / 131072;
const LESSON_READS = 1_000_000;

function cf(options: BuildOptions): Entrant {
  return { peer: "carmi", options };
}

function each<T>(values: T[], make: (value: T) => [string, Entrant]): Variants {
  return Object.fromEntries(values.map(make));
}

const VARIANTS: Record<string, (count: number) => Variants> = {
  lambda: (count) =>
    each(
      [1 / 100, 1, 3, 10, 100, 10_000],
      (factor) => [`${factor} × λ`, cf({ lambda: factor * defaultLambda(count) })],
    ),
  // An LR root leaves the inner nodes work to do.
  "dp-threshold": () =>
    each(
      [0, 128, 512, 2048],
      (dpThreshold) => [`threshold ${dpThreshold}`, cf({ dpThreshold, rootTypes: ["lr"] })],
    ),
  "node-types": () => ({
    ...each(
      INNER_TYPES,
      (type) => [`lr root, ${type} nodes`, cf({ rootTypes: ["lr"], innerTypes: [type] })],
    ),
    ...each(ROOT_TYPES, (type) => [`${type} root, any nodes`, cf({ rootTypes: [type] })]),
  }),
  construction: (count) => {
    const greedy: BuildOptions = { dpThreshold: 0, greedy: "costRatio", prefetch: false };
    const rootChildren = Math.ceil(count / RMI_KEYS_PER_LEAF);
    return {
      "static two-layer RMI": {
        peer: "external",
        options: { rootTypes: ["lr"], rootChildren, innerTypes: [] },
      },
      "greedy, external leaves": { peer: "external", options: greedy },
      "greedy, cache-aware leaves": cf(greedy),
      "with the DP": cf({ ...greedy, dpThreshold: 512 }),
      "with the outlook": cf({ prefetch: false }),
      "full": cf({}),
    };
  },
  prefetch: () => ({ on: cf({}), off: cf({ prefetch: false }) }),
  "block-size": () =>
    each([128, 256, 512], (blockBytes) => [`${blockBytes} bytes`, cf({ blockBytes })]),
};

export const STUDIES: string[] = [...Object.keys(VARIANTS), "drift"];

async function compare(
  title: string,
  keys: NumberArray,
  costs: CostTable,
  trials: Trial[],
  variants: Variants,
  lessons?: Round[],
): Promise<void> {
  const entrants = Object.values(variants).map((entrant) => ({
    ...entrant,
    options: { costs, ...entrant.options },
  }));
  const outcomes = await contest(keys, trials, entrants, lessons) as Required<Outcome>[];
  printTable(
    title,
    [
      "",
      ...trials.map(({ measure }) => measure),
      "predicted",
      "bytes an entry",
      "depth",
      "blocks predicted",
      "build",
    ],
    outcomes.map(({ ns, stats, buildNs }, i) => [
      Object.keys(variants)[i],
      ...trials.map((_, t) => withSpread(ns[t])),
      stats.predictedLookupNs.toFixed(0),
      stats.bytesPerEntry.toFixed(1),
      stats.averageDepth.toFixed(2),
      percent(stats.prefetchShare),
      seconds(buildNs),
    ]),
  );
}

/** Zipfian reads, of an index that was built for them, for other hot keys, or for none. */
async function workloadDrift(name: string, keys: NumberArray, costs: CostTable): Promise<void> {
  const hot = positionSampler("zipfian", keys.length, seededRandom(11));
  const elsewhere = () => (hot() + (keys.length >> 1)) % keys.length;
  const lessons = [hot, elsewhere].map((position) =>
    lookupRound(keys, "plain", LESSON_READS, position)
  );
  await compare(
    `workload drift: ${name}`,
    keys,
    costs,
    makeTrials(keys, false, ["dependent"], ["zipfian"]),
    {
      "built for these reads": { ...cf({}), learnsFrom: 0 },
      "built for other reads": { ...cf({}), learnsFrom: 1 },
      "built for even reads": cf({}),
    },
    lessons,
  );
}

/** Write-heavy work on uniform keys, whose new keys are uniform too, or come from another distribution. */
async function dataDrift(count: number, costs: CostTable): Promise<void> {
  const keys = await loadDataset("uniform", count);
  const random = seededRandom(13);
  const position = positionSampler("uniform", keys.length, random);
  for (const [seed, distribution] of ["uniform", "normal", "lognormal"].entries()) {
    const fresh = generateKeys(distribution, ROUNDS * OPERATIONS / 2, "f64", 100 + seed);
    const rounds = Array.from({ length: ROUNDS }, (): Round => {
      const round = lookupRound(keys, "mixed", OPERATIONS, position);
      for (let i = 1; i < OPERATIONS; i += 2) {
        round.keys[i] = fresh[Math.floor(random() * fresh.length)];
        round.operations[i] = INSERT;
      }
      return { ...round, expected: undefined };
    });
    const trial = {
      ...makeTrials(keys, false, ["plain"], ["uniform"])[0],
      measure: "write-heavy",
      rounds,
    };
    const variants = { carmi: cf({}), "no prefetch": cf({ prefetch: false }) };
    await compare(
      `data drift: uniform keys, ${distribution} inserts`,
      keys,
      costs,
      [trial],
      variants,
    );
  }
}

export async function runStudy(
  study: string,
  datasets: string[],
  count: number,
  costs: CostTable,
): Promise<void> {
  for (const name of datasets) {
    const keys = await loadDataset(name, count);
    if (study === "drift") {
      await workloadDrift(name, keys, costs);
    } else {
      const trials = makeTrials(keys, false, ["plain", "dependent"], ["uniform"]);
      await compare(`${study}: ${name}`, keys, costs, trials, VARIANTS[study](keys.length));
    }
  }
  if (study === "drift") await dataDrift(count, costs);
}
