// The paper's workloads on each dataset, beside the peers.

import type { CostTable, IndexStats, NumberArray } from "../../mod.ts";
import { defaultLambda } from "../../lib/cost/model.ts";
import type { Summary } from "../../profiler/samples.ts";
import { contest, type Entrant } from "../contest/contest.ts";
import { loadDataset } from "../workloads/datasets.ts";
import { MAX_MAP_ENTRIES } from "../peers/javascript.ts";
import { percent, printTable, seconds, times, withSpread } from "../common/tables.ts";
import { INSERT, makeTrials, MEASURES, type Trial } from "../workloads/trials.ts";

const CARMI = "carmi";
const UNPREDICTED = "no prefetch";
const EXTERNAL = "external";
const SEARCH = "binary search";
const MAP = "Map";
const BTREE = "sorted-btree";
const NATIVE = "absl btree";
const COMPACT = "large λ";
/** Binary search on u64 keys as it is usually written. SEARCH also tries comparing their words. */
const BIGINT_SEARCH = "bigint search";
/** Hashing hides a distribution, and filling a Map is the slowest step of a run. */
const LIKE_UNIFORM_TO_A_MAP = ["normal", "exponential"];
/** Past this, a search without branches is much the slower: the processor cannot read ahead. */
const BRANCH_FREE_KEYS = 4e6;
const TIMED_BUILDS = [CARMI, BTREE, NATIVE];
const LARGE_LAMBDA_FACTOR = 1000;

interface Result {
  name: string;
  stats: IndexStats;
  compactBytesPerEntry: number;
  buildNs: Record<string, number>;
  /** By "measure, access", then by peer. */
  ns: Record<string, Record<string, Summary>>;
}

/** Several ways to use one peer share its name, and the fastest counts. */
function entrantsFor(
  dataset: string,
  keys: NumberArray,
  trials: Trial[],
  costs: CostTable,
): [string, Entrant][] {
  const single = ["plain", "dependent"];
  const lambda = LARGE_LAMBDA_FACTOR * defaultLambda(keys.length);
  const unbatched = MEASURES.filter((measure) => !measure.startsWith("batched"));
  const searches = [
    "branchingSearch",
    ...keys.length < BRANCH_FREE_KEYS ? ["branchFreeSearch"] : [],
    ...keys instanceof BigUint64Array ? ["wordSearch"] : [],
  ];
  const entrants: [string, Entrant][] = [
    [CARMI, { peer: "carmi", options: { costs } }],
    [COMPACT, { peer: "carmi", options: { costs, lambda }, measures: [] }],
    [UNPREDICTED, {
      peer: "carmi",
      options: { costs, prefetch: false },
      measures: [...single, "batched"],
    }],
    [EXTERNAL, { peer: "external", options: { costs }, measures: [...single, "batched-new"] }],
    ...searches.map((peer): [string, Entrant] => [SEARCH, { peer, measures: single }]),
    [BTREE, { peer: "sortedBtree", measures: unbatched }],
    [NATIVE, { peer: "native", measures: unbatched }],
  ];

  // A Map takes part for as long as the inserts leave it within V8's limit.
  let size = keys.length;
  const measures = unbatched.filter((measure) => {
    for (const { rounds } of trials.filter((trial) => trial.measure === measure)) {
      for (const { operations } of rounds) {
        size += operations.filter((kind) => kind === INSERT).length;
      }
    }
    return size <= MAX_MAP_ENTRIES && measure !== "range-scan";
  });
  if (measures.length > 0 && !LIKE_UNIFORM_TO_A_MAP.includes(dataset)) {
    entrants.push([MAP, { peer: "builtInMap", measures }]);
  }
  for (const [peer, entrant] of entrants) entrant.buildsUntimed = !TIMED_BUILDS.includes(peer);
  return entrants;
}

async function measureDataset(name: string, count: number, costs: CostTable): Promise<Result> {
  const keys = await loadDataset(name, count);
  const trials = makeTrials(keys, name === "ycsb");
  const entrants = entrantsFor(name, keys, trials, costs);
  const outcomes = await contest(keys, trials, entrants.map(([, entrant]) => entrant));
  const statsOf = (wanted: string) =>
    outcomes[entrants.findIndex(([peer]) => peer === wanted)]!.stats!;

  const result: Result = {
    name,
    stats: statsOf(CARMI),
    compactBytesPerEntry: statsOf(COMPACT).bytesPerEntry,
    buildNs: {},
    ns: {},
  };
  entrants.forEach(([peer, entrant], i) => {
    const comparesBigints = keys instanceof BigUint64Array && peer === SEARCH &&
      entrant.peer !== "wordSearch";
    if (outcomes[i]) result.buildNs[peer] = outcomes[i].buildNs;
    outcomes[i]?.ns.forEach((summary, t) => {
      const row = result.ns[`${trials[t].measure}, ${trials[t].access}`] ??= {};
      for (const name of comparesBigints ? [peer, BIGINT_SEARCH] : [peer]) {
        if (summary && !(row[name]?.median < summary.median)) row[name] = summary;
      }
    });
  });
  return result;
}

function printDataset({ name, stats, ns, buildNs }: Result): void {
  const peers = [CARMI, UNPREDICTED, EXTERNAL, SEARCH, MAP, BTREE, NATIVE].filter((peer) =>
    peer in buildNs
  );
  printTable(`${name}: ${stats.entries.toLocaleString("en")} ${stats.keyType} keys`, [
    "ns",
    ...peers,
  ], [
    ...Object.entries(ns).map((
      [trial, row],
    ) => [trial, ...peers.map((peer) => withSpread(row[peer]))]),
    ["build", ...peers.map((peer) => TIMED_BUILDS.includes(peer) ? seconds(buildNs[peer]) : "")],
  ]);
}

function printRatios(results: Result[]): void {
  const against = (peer: string, measure: string, theirs = measure) => ({ ns }: Result) =>
    times(ns[`${theirs}, uniform`][peer]?.median / ns[`${measure}, uniform`][CARMI].median);
  const rows: Record<string, (result: Result) => string> = {
    "getMany : binary search": against(SEARCH, "batched", "plain"),
    "the same with new arrays": against(SEARCH, "batched-new", "plain"),
    "get : binary search": against(SEARCH, "plain"),
    "getMany : bigint search": against(BIGINT_SEARCH, "batched", "plain"),
    "get : bigint search": against(BIGINT_SEARCH, "plain"),
    "get : Map": against(MAP, "plain"),
    "get : absl btree": against(NATIVE, "plain"),
    "get : get without prefetch": against(UNPREDICTED, "plain"),
    "write-heavy : sorted-btree": against(BTREE, "write-heavy"),
    "write-heavy : absl btree": against(NATIVE, "write-heavy"),
    "range scan : sorted-btree": against(BTREE, "range-scan"),
    "range scan : absl btree": against(NATIVE, "range-scan"),
    "build : sorted-btree": ({ buildNs }) => times(buildNs[BTREE] / buildNs[CARMI]),
    "bytes an entry": ({ stats }) => stats.bytesPerEntry.toFixed(1),
    "bytes an entry, 1000 × λ": (result) => result.compactBytesPerEntry.toFixed(1),
    "predicted ns : measured": ({ stats, ns }) =>
      times(stats.predictedLookupNs / ns["dependent, uniform"][CARMI].median),
    "average depth": ({ stats }) => stats.averageDepth.toFixed(2),
    "blocks predicted": ({ stats }) => percent(stats.prefetchShare),
  };
  printTable(
    "Speed-ups at uniform access, and the trees",
    ["", ...results.map(({ name }) => name)],
    Object.entries(rows).map(([title, cell]) => [title, ...results.map(cell)]),
  );
}

export async function comparePeers(
  datasets: string[],
  count: number,
  costs: CostTable,
): Promise<void> {
  const results: Result[] = [];
  for (const name of datasets) {
    results.push(await measureDataset(name, count, costs));
    printDataset(results.at(-1)!);
  }
  if (results.length > 0) printRatios(results);
}
