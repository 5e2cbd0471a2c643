import assert from "node:assert/strict";
import { CarmiMap, InputError, profile } from "../../mod.ts";
import { PAPER_COSTS } from "../../lib/cost/builtin_tables.ts";
import { CostModel } from "../../lib/cost/model.ts";
import { checkCostTable, CPU_STEPS, WIDE_STEPS } from "../../lib/cost/table.ts";
import { isNoisy } from "../../profiler/profile.ts";
import { summarise } from "../../profiler/samples.ts";

Deno.test("a profile prices every step, from 16 KiB to far past the caches, and builds an index", async () => {
  const table = await profile({ quick: true });
  assert.deepEqual(checkCostTable(JSON.parse(JSON.stringify(table))), table);
  assert.deepEqual([table.latency[0].bytes, table.latency.at(-1).bytes], [2 ** 14, 2 ** 28]);
  assert.deepEqual(Object.keys(table.cpuSpread).sort(), Object.keys(CPU_STEPS).sort());
  assert.deepEqual(Object.keys(table.wideNs), Object.keys(WIDE_STEPS));
  assert.ok(table.latency.every(({ blockNs }) => blockNs > 0));
  assert.equal(CarmiMap.from(Uint32Array.of(1), { costs: table }).stats().costs, "quick profile");
});

Deno.test("samples give a median and a spread, and wide spreads mean noise", () => {
  assert.deepEqual(summarise([12, 8, 100, 10, 1]), { median: 10, spread: 0.4 });
  assert.deepEqual([isNoisy([0.01, 0.02, 0.01, 0.5]), isNoisy([0.01, 0.3, 0.01, 0.5])], [
    false,
    true,
  ]);
});

Deno.test("the latency curve is interpolated by the logarithm of the size, and never falls", () => {
  const latency = [{ bytes: 1024, ns: 2 }, { bytes: 4096, ns: 10 }, { bytes: 8192, ns: 7 }];
  const model = new CostModel({ ...PAPER_COSTS, latency }, 1, 1, 1);
  assert.deepEqual([1, 2048, 4096, 1e9].map((bytes) => model.latencyNs(bytes)), [2, 6, 10, 10]);
});

Deno.test("a block has its measured time, and a wide key is priced by its length", () => {
  const latency = [{ bytes: 1024, ns: 2, blockNs: 10 }, { bytes: 4096, ns: 10, blockNs: 30 }];
  assert.equal(new CostModel({ ...PAPER_COSTS, latency }, 1, 1, 2048).blockNs, 20);
  const free = { ...PAPER_COSTS, latency: [{ bytes: 1, ns: 0 }] };
  const costs = { ...free, wideNs: { bucket: 100, keyByte: 2, comparison: 30 } };
  const map = CarmiMap.from(["x".repeat(58)], { costs });
  assert.deepEqual([map.stats().predictedLookupNs, map.explain("x".repeat(58)).predictedNs], [
    200,
    200,
  ]);
});

Deno.test("a damaged cost table is refused by field", () => {
  const faults = [
    [null, /"version" must be 1/],
    [{ ...PAPER_COSTS, version: 2 }, /newer carmi/],
    [{ ...PAPER_COSTS, latency: [] }, /"latency" must list/],
    [{ ...PAPER_COSTS, latency: [null] }, /latency\[0\]\.ns/],
    [{ ...PAPER_COSTS, latency: PAPER_COSTS.latency.toReversed() }, /latency\[1\]\.bytes/],
    [{ ...PAPER_COSTS, cpuNs: { ...PAPER_COSTS.cpuNs, plr: -1 } }, /cpuNs\.plr/],
    [{ ...PAPER_COSTS, latency: [{ bytes: 1, ns: 1, blockNs: "2" }] }, /latency\[0\]\.blockNs/],
    [{ ...PAPER_COSTS, wideNs: { bucket: 1, keyByte: 1 } }, /wideNs\.comparison/],
  ];
  for (const [table, words] of faults) {
    assert.throws(
      () => checkCostTable(table),
      (error) => error instanceof InputError && words.test(error.message),
    );
  }
});
