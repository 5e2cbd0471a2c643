// Each straight path, and the batches over home blocks, against the oracle.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { CarmiMap } from "../../mod.ts";
import { TYPICAL_COSTS } from "../../lib/cost/builtin_tables.ts";
import { TABLE } from "../../lib/index/table/stored_table.ts";
import { LINE, SLOPES, STEPS, WIDTHS } from "../../lib/kernel/root/models.ts";
import { assertAgrees } from "../support/agreement.js";
import {
  anyKey,
  arrayOf,
  check,
  NUMBER_TYPES,
  queriesAround,
  step,
  times,
} from "../support/keys.js";
import { Oracle } from "../support/oracle.js";

const DEAR = 1e6;
/** Prices under which only one model is worth having. A dear leaf makes prediction pay. */
const PRICES = [
  [LINE, { rootEven: DEAR, rootPlr: DEAR, cfLeaf: 1e4 }],
  [WIDTHS, { rootLr: DEAR, rootPlr: DEAR, cfLeaf: 1e4 }],
  [SLOPES, { rootLr: DEAR, rootEven: DEAR, cfLeaf: 1e4 }],
  [STEPS, { rootLr: DEAR, rootEven: DEAR, cfLeaf: 0, blockSearch: 0, predictBlock: 0 }],
];
const KEYS = 8500;

for (const type of NUMBER_TYPES) {
  Deno.test(`${type}: each root's own lookups agree with a sorted array, also after updates`, async () => {
    const seen = new Set();
    const anyShape = fc.record({
      last: anyKey(type),
      gaps: fc.array(fc.constantFrom(0, 0, 1, 2, 90), { minLength: 41, maxLength: 60 }),
      blockBytes: fc.constantFrom(128, 256, 512),
    });
    await check(2, anyShape, ({ last, gaps, blockBytes }) => {
      let distance = 0;
      const top = step(type, step(type, last, -1e6), 1e6);
      const keys = times(KEYS, (i) => step(type, top, -(distance += i && gaps[i % gaps.length])));
      for (const [, cpuNs] of PRICES) {
        const costs = { ...TYPICAL_COSTS, cpuNs: { ...TYPICAL_COSTS.cpuNs, ...cpuNs } };
        const map = CarmiMap.from(arrayOf(type, keys), {
          costs,
          blockBytes,
          lambda: 0,
          treeEntries: 0,
        });
        const { kernel } = map[TABLE].store.trees.partitions[0];
        if (kernel.prefetchEnabled()) seen.add(kernel.rootModel());
        const oracle = new Oracle(keys);
        const queries = queriesAround(type, keys.slice(0, 700), 60);
        assertAgrees(map, oracle, queries);
        // These empty some home blocks, and make other leaves split and leave theirs.
        for (const each of [map, oracle]) {
          for (const key of keys.slice(100, 200)) each.delete(key);
          for (let i = 0; i < 200; i++) each.insert(step(type, keys[400 + i % 50], 1), -i);
        }
        assertAgrees(map, oracle, queries);
      }
    });
    assert.deepEqual(seen, new Set(PRICES.map(([model]) => model)));
  });
}

function runsOf(lengths, count, gap) {
  return times(count, (i) => times(lengths[i % lengths.length], () => 1e12 + i * gap)).flat();
}

Deno.test("steps lead to both ends of long runs of equal keys", async () => {
  const anyLengths = fc.array(fc.integer({ min: 1, max: 45 }), { minLength: 41, maxLength: 60 });
  const costs = { ...TYPICAL_COSTS, cpuNs: { ...TYPICAL_COSTS.cpuNs, ...PRICES[STEPS][1] } };
  const shares = [];
  await check(4, fc.tuple(anyLengths, fc.constantFrom(1, 60_000)), ([lengths, gap]) => {
    const keys = runsOf(lengths, 600, gap);
    const map = CarmiMap.from(Float64Array.from(keys), { costs, lambda: 0, treeEntries: 0 });
    shares.push(map.stats().prefetchShare);
    assertAgrees(map, new Oracle(keys), times(400, (i) => 1e12 + 1.5 * i * gap));
  });
  assert.ok(Math.max(...shares) > 0.95);
});

Deno.test("times to the second get home blocks by default", () => {
  const keys = runsOf(times(997, (i) => 1 + i * i % 37), 100_000, 1000);
  assert.ok(CarmiMap.from(Float64Array.from(keys)).stats().prefetchShare > 0.95);
});
