// Studies of single design choices. Each compares several builds over the same keys.

import type { BuildOptions, CostTable, NumberArray } from "../../mod.ts";
import { defaultLambda } from "../../lib/cost/model.ts";
import { generateKeys, seededRandom } from "../../lib/datasets/distributions.ts";
import { BLOCK_SIZES } from "../../lib/tree/kernel.ts";
import { INNER_TYPES, ROOT_TYPES } from "../../lib/tree/node_types.ts";
import type { Setting } from "../common/setting.ts";
import { percent, printTable, seconds, times, withSpread } from "../common/tables.ts";
import { atMost, type Target, verdict } from "../common/targets.ts";
import { contest } from "../contest/contest.ts";
import type { Entrant } from "../contest/entrant.ts";
import { DEFAULT_DATASETS, loadDataset } from "../workloads/datasets.ts";
import { positionSampler } from "../workloads/draws.ts";
import { INSERT, lookupRound, type Work } from "../workloads/rounds.ts";
import { type Trial, trialMaker } from "../workloads/trials.ts";

type Variants = Record<string, Entrant>;

/** What one table of a study compares. */
interface Plan {
  trials: Trial[];
  variants: Variants;
  lessons?: Work[];
  /** For the first variant's time in the first trial, over that of the fastest among the others. */
  target?: Target;
}

interface Study {
  /** Where it runs, unless datasets are named. */
  datasets: string[];
  plan(keys: NumberArray): Plan;
}

const SMOOTH_AND_REAL = ["lognormal", "osm-cells"];
/** The paper's static RMI has this many second-layer models for its 2^26 keys. */
const RMI_KEYS_PER_LEAF = 2 ** 26 / 131072;
/** About a block, a few, a full leaf, and an inner node below each child. */
const FORCED_KEYS_PER_CHILD = [12, 40, 85, 1000];
const LESSON_READS = 1_000_000;

function cf(options: BuildOptions): Entrant {
  return { peer: "carmi", options };
}

function each<T>(values: readonly T[], make: (value: T) => [string, Entrant]): Variants {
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
    each(BLOCK_SIZES, (blockBytes) => [`${blockBytes} bytes`, cf({ blockBytes })]),
};

/** The paper's studies run in a plain and in a dependent loop. */
function paperStudy(variantsFor: (count: number) => Variants): Study {
  return {
    datasets: SMOOTH_AND_REAL,
    plan(keys) {
      const makeTrial = trialMaker(keys);
      const trials = [makeTrial("get"), makeTrial("dependent")];
      return { trials, variants: variantsFor(keys.length) };
    },
  };
}

/** The default build, beside what one might choose by hand. */
function forcedSettings(keys: NumberArray): Plan {
  const variants: Variants = { default: cf({}) };
  for (const type of ROOT_TYPES) {
    variants[`${type} root`] = cf({ rootTypes: [type] });
    for (const perChild of FORCED_KEYS_PER_CHILD) {
      const rootChildren = Math.ceil(keys.length / perChild);
      variants[`${type} root, ${perChild} keys a child`] = cf({ rootTypes: [type], rootChildren });
    }
  }
  for (const blockBytes of BLOCK_SIZES) variants[`blocks of ${blockBytes}`] = cf({ blockBytes });
  variants["no prefetch"] = cf({ prefetch: false });
  for (const variant of Object.values(variants)) variant.buildsUntimed = true;
  return { trials: [trialMaker(keys)("get")], variants, target: atMost(1.1) };
}

/** Past Zipfian reads. Their hot keys are those of a trial, moved on by so many positions. */
function zipfianLesson(keys: NumberArray, shift: number): Work {
  const random = seededRandom(11);
  const hot = positionSampler("zipfian", keys.length, random);
  const position = () => (hot() + shift) % keys.length;
  return lookupRound({ keys, random, position }, LESSON_READS);
}

/** Zipfian reads, of an index that was built for past reads and of one that was not. */
function zipfianReads(keys: NumberArray, name: string, shift: number): Plan {
  const makeTrial = trialMaker(keys);
  return {
    trials: [makeTrial("get", "zipfian"), makeTrial("dependent", "zipfian")],
    variants: { [name]: { ...cf({}), learnsFrom: 0 }, "built for even reads": cf({}) },
    lessons: [zipfianLesson(keys, shift)],
  };
}

/** Write-heavy work, whose new keys come from this distribution. */
function driftingInserts(keys: NumberArray, distribution: string): Plan {
  const trial = trialMaker(keys)("write-heavy");
  const random = seededRandom(13);
  const steps = trial.rounds.reduce((sum, round) => sum + round.steps, 0);
  const fresh = generateKeys(distribution, steps, "f64", 100);
  for (const { queries, operations } of trial.rounds) {
    operations.forEach((operation, i) => {
      if (operation === INSERT) queries[i] = fresh[Math.floor(random() * fresh.length)];
    });
  }
  return { trials: [trial], variants: { carmi: cf({}), "no prefetch": cf({ prefetch: false }) } };
}

const PLANS: Record<string, Study> = {
  ...Object.fromEntries(Object.entries(VARIANTS).map(([name, make]) => [name, paperStudy(make)])),
  forced: { datasets: DEFAULT_DATASETS, plan: forcedSettings },
  zipfian: {
    datasets: DEFAULT_DATASETS,
    plan: (keys) => ({ ...zipfianReads(keys, "built for these reads", 0), target: atMost(1) }),
  },
  drift: {
    datasets: SMOOTH_AND_REAL,
    plan: (keys) => zipfianReads(keys, "built for other reads", keys.length >> 1),
  },
};

export const STUDIES: string[] = Object.keys(PLANS);

function printVerdict(names: string[], medians: number[], target: Target): void {
  const best = Math.min(...medians.slice(1));
  const ratio = medians[0] / best;
  const rival = names[medians.lastIndexOf(best)];
  console.log(`Time of ${names[0]} : ${rival} = ${times(ratio)} ${verdict(ratio, target)}\n`);
}

async function compare(
  title: string,
  keys: NumberArray,
  plan: Plan,
  costs: CostTable,
): Promise<void> {
  const { trials, variants, lessons, target } = plan;
  const names = Object.keys(variants);
  const entrants = Object.values(variants).map((entrant) => ({
    ...entrant,
    options: { costs, ...entrant.options },
  }));
  const outcomes = await contest(keys, trials, entrants, lessons);
  const rows = entrants.map((entrant, i) => {
    const { ns, stats, buildNs } = outcomes.get(entrant)!;
    return [
      names[i],
      ...trials.map((trial) => withSpread(ns.get(trial))),
      stats!.predictedLookupNs.toFixed(0),
      stats!.bytesPerEntry.toFixed(1),
      stats!.averageDepth.toFixed(2),
      percent(stats!.prefetchShare),
      entrant.buildsUntimed ? "" : seconds(buildNs),
    ];
  });
  const tree = ["predicted", "bytes an entry", "depth", "blocks predicted", "build"];
  printTable(title, ["", ...trials.map(({ measure }) => measure), ...tree], rows);
  if (!target) return;
  const medians = entrants.map((entrant) => outcomes.get(entrant)!.ns.get(trials[0])!.median);
  printVerdict(names, medians, target);
}

async function dataDrift({ count, costs }: Setting): Promise<void> {
  const keys = await loadDataset("uniform", count);
  for (const distribution of ["uniform", "normal", "lognormal"]) {
    const title = `data drift: uniform keys, ${distribution} inserts`;
    await compare(title, keys, driftingInserts(keys, distribution), costs);
  }
}

export async function runStudy(name: string, datasets: string[], setting: Setting): Promise<void> {
  const study = PLANS[name];
  for (const dataset of datasets.length > 0 ? datasets : study.datasets) {
    const keys = await loadDataset(dataset, setting.count);
    await compare(`${name}: ${dataset}`, keys, study.plan(keys), setting.costs);
  }
  if (name === "drift") await dataDrift(setting);
}
