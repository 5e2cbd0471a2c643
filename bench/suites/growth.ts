// Whether an index stays healthy, and an insert cheap, under the orders that hurt learned indexes.

import assert from "node:assert/strict";
import { CarmiMap, type CostTable } from "../../mod.ts";
import { summarise } from "../../profiler/samples.ts";
import { timed } from "../common/processes.ts";
import { printTable, times, withSpread } from "../common/tables.ts";

const SMALL = 500_000;
const LARGE = 5_000_000;
const LOADED = 1_000_000;
const REPEATS = 3;

/** The loaded keys are 0, 1, 2 and so on. */
const ORDERS: Record<string, { loaded: number; keyAt: (i: number) => number }> = {
  "ascending": { loaded: 0, keyAt: (i) => i },
  "descending": { loaded: 0, keyAt: (i) => -i },
  "scattered": { loaded: 0, keyAt: (i) => Math.imul(i, 0x9e3779b1) },
  "into one gap, ascending": { loaded: LOADED, keyAt: (i) => LOADED / 2 + (i + 1) / 2 ** 23 },
  "into one gap, scattered": {
    loaded: LOADED,
    keyAt: (i) => LOADED / 2 + (Math.imul(i + 1, 0x9e3779b1) >>> 0) / 2 ** 32,
  },
};

/** An insert "at n" is the mean from n / 2 to n, so that each figure has its share of rebuilds. */
function grow(order: typeof ORDERS[string], costs: CostTable) {
  const map = CarmiMap.from(Float64Array.from({ length: order.loaded }, (_, i) => i), { costs });
  const insert = (from: number, to: number) =>
    timed(() => {
      for (let i = from; i < to; i++) map.insert(order.keyAt(i), i);
    }).ns / (to - from);
  const [, smallNs, , largeNs] = [0, SMALL / 2, SMALL, LARGE / 2].map((from, i, all) =>
    insert(from, all[i + 1] ?? LARGE)
  );
  for (let i = 0; i < LARGE; i += 97) assert.equal(map.get(order.keyAt(i)), i);
  return { smallNs, largeNs, stats: map.stats(), memoryBytes: map.memoryBytes };
}

export function measureGrowth(costs: CostTable): void {
  const rows = Object.entries(ORDERS).map(([name, order]) => {
    const runs = Array.from({ length: REPEATS }, () => grow(order, costs));
    const [{ stats, memoryBytes }] = runs;
    const small = summarise(runs.map((run) => run.smallNs));
    const large = summarise(runs.map((run) => run.largeNs));
    const size = (memoryBytes / stats.entries).toFixed(1);
    return [
      name,
      withSpread(small),
      withSpread(large),
      times(large.median / small.median),
      String(stats.maxDepth),
      size,
    ];
  });
  printTable("Five million inserts", [
    "order",
    "ns at 500,000",
    "ns at 5M",
    "ratio",
    "depth",
    "bytes an entry",
  ], rows);
}
