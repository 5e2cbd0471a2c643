import assert from "node:assert/strict";
import * as fc from "fast-check";
import { CarmiMap, ExternalIndex, indexToBytes } from "../../mod.ts";
import { CfLeaves } from "../../lib/construction/cf_leaves.ts";
import { TrainingQueries } from "../../lib/construction/training.ts";
import { DynamicProgram } from "../../lib/construction/dynamic_program.ts";
import { ExternalLeaves } from "../../lib/construction/external_leaves.ts";
import { contextFor } from "../../lib/construction/build_partition.ts";
import { designsFor } from "../../lib/construction/plan.ts";
import { resolveRecipe } from "../../lib/tree/settings.ts";
import { TYPICAL_COSTS } from "../../lib/cost/builtin_tables.ts";
import { kneeOf } from "../../lib/cost/knee.ts";
import { defaultLambda } from "../../lib/cost/model.ts";
import { generateKeys, seededRandom } from "../../lib/datasets/distributions.ts";
import { CANDIDATE, LEAF_CAPACITY, NODE_BYTES } from "../../lib/kernel/layout.ts";
import { Partition } from "../../lib/tree/partition.ts";
import { assertAgrees } from "../support/agreement.js";
import {
  anyKeys,
  anyOptions,
  arrayOf,
  check,
  queriesAround,
  sorted,
  times,
} from "../support/keys.js";
import { Oracle } from "../support/oracle.js";

/** Bumpy at every scale, as map cells are. */
function bumpyKeys(count) {
  const random = seededRandom(5);
  let key = 0;
  return Float64Array.from({ length: count }, () => key += (random() + 1e-5) ** -1.2);
}

Deno.test("the entropy theorem: P × H over all nodes is log2 of the entries", async () => {
  await check(60, anyKeys("u64").filter((keys) => keys.length > 0), anyOptions, (keys, options) => {
    const { root, inner, leaves } =
      CarmiMap.from(arrayOf("u64", keys), options).stats().entropyBits;
    assert.ok(Math.abs(root + inner + leaves - Math.log2(keys.length)) < 1e-9);
  });
  const even = CarmiMap.from(arrayOf("u32", times(1024, (i) => i)), {
    rootChildren: 16,
    rootTypes: ["lr"],
  });
  assert.deepEqual(even.stats().entropyBits, { root: 4, inner: 0, leaves: 6 });
});

/** Tries every tree, with no memory and no bounds. */
function cheapest(plan, from, to) {
  const { leaves, fitter, model, training, settings } = plan;
  let best = leaves.fit(from, to) ? leaves.cost(from, to) : Infinity;
  if (to - from <= settings.leafThreshold || training.allEqual(from, to)) return best;
  for (const { type, children: wanted } of designsFor(to - from, settings)) {
    const children = fitter.fit(type, wanted, from, to);
    const ends = fitter.split(CANDIDATE, from, to).filter((_, i) => i % 2 === 1);
    if (ends.length === 1) continue;
    const below = ends.reduce((sum, end, i) => sum + cheapest(plan, ends[i - 1] ?? from, end), 0);
    const own = training.share(from, to) * model.visitNs(type, to - from) +
      model.spaceNs(children * NODE_BYTES);
    best = Math.min(best, own + below);
  }
  return best;
}

Deno.test("the dynamic program finds what exhaustive search finds", async () => {
  const someKeys = fc.array(fc.nat(60).map((n) => n ** 3), { minLength: 9, maxLength: 24 });
  await check(
    80,
    someKeys,
    fc.constantFrom(0, 3e3, 1e6),
    fc.boolean(),
    fc.boolean(),
    (list, lambda, external, skewed) => {
      const keys = sorted("u32", list);
      const entries = external ? undefined : { keys };
      const recipe = resolveRecipe(
        { lambda, leafCapacity: 8, leafThreshold: 5, costs: "paper" },
        external,
      );
      const training = TrainingQueries.of(
        keys,
        skewed ? { reads: keys.subarray(0, 2) } : undefined,
      );
      const partition = new Partition(recipe.settings);
      partition.setWord(LEAF_CAPACITY, 8);
      const context = contextFor(
        { keyType: "u32", recipe, training, entries, indexEntries: keys.length },
        partition,
      );
      const plan = {
        ...context,
        leaves: external ? new ExternalLeaves(context, 0) : new CfLeaves(context, entries),
      };
      const found = new DynamicProgram(plan, 0).solve(0, keys.length).cost;
      assert.ok(Math.abs(found / cheapest(plan, 0, keys.length) - 1) < 1e-9);
    },
  );
});

Deno.test("a larger λ gives a smaller and slower index", () => {
  for (const keys of [generateKeys("lognormal", 2e6, "f64", 1), bumpyKeys(2e6)]) {
    const build = (factor) =>
      CarmiMap.from(keys, { lambda: factor * defaultLambda(keys.length) }).stats();
    const [small, usual, large] = [0.001, 1, 1000].map(build);
    assert.ok(
      small.bytes >= usual.bytes && usual.bytes >= large.bytes && small.bytes > large.bytes,
    );
    assert.ok(small.predictedLookupNs < large.predictedLookupNs);
    assert.ok(usual.bytesPerEntry <= 24 && large.bytesPerEntry <= 18);
  }
});

Deno.test("a changed cost table changes the tree", () => {
  const keys = bumpyKeys(100_000);
  const priced = (cpuNs) =>
    CarmiMap.from(keys, {
      costs: { ...TYPICAL_COSTS, cpuNs: { ...TYPICAL_COSTS.cpuNs, ...cpuNs } },
    }).stats();
  assert.equal(priced({ rootLr: 1000 }).root.type, "plr");
  assert.equal(priced({ rootEven: 1000, rootPlr: 1000 }).root.type, "lr");
  const histograms = (ns) =>
    priced({ rootEven: 1000, rootPlr: 1000, histogram: ns }).nodes.histogram;
  assert.ok(histograms(0) > 20 && histograms(1000) === 0);
});

Deno.test("the same keys, λ and costs give the same bytes", () => {
  const build = () =>
    indexToBytes(CarmiMap.from(bumpyKeys(100_000), { lambda: 2, costs: "paper" }));
  assert.deepEqual(build(), build());
});

Deno.test("at least 90% of 16M uniform keys have their block predicted", () => {
  const random = seededRandom(1);
  let key = 0; // Exponential gaps give sorted uniform keys with no sort.
  const keys = new Float64Array(16e6).map(() => key -= Math.log(1 - random()));
  const { prefetchShare, bytesPerEntry } = CarmiMap.from(keys).stats();
  assert.ok(prefetchShare >= 0.9 && bytesPerEntry <= 24);
});

Deno.test("prediction works on bumpy keys too, and is left off where it does not pay", () => {
  const keys = bumpyKeys(1_500_000);
  const map = CarmiMap.from(keys);
  assert.ok(map.stats().prefetchShare > 0.8);
  assert.deepEqual(map.getMany(keys).values, keys.map((_, i) => i));
  assert.ok(keys.every((key, i) => map.get(key) === i && !map.has(key + 0.25)));
  const slowModel = { ...TYPICAL_COSTS, cpuNs: { ...TYPICAL_COSTS.cpuNs, predictBlock: 500 } };
  assert.equal(CarmiMap.from(keys, { costs: slowModel }).stats().prefetchShare, 0);
  assert.equal(CarmiMap.from(keys, { prefetch: false }).stats().prefetchShare, 0);
});

Deno.test("a skewed workload lowers the query-weighted cost", () => {
  const keys = bumpyKeys(300_000);
  const reads = arrayOf("f64", times(5000, (i) => keys[200_000 + i % 2000]));
  const options = { rootTypes: ["lr"], lambda: 100 * defaultLambda(keys.length) };
  const cost = (map) => reads.reduce((sum, key) => sum + map.explain(key).predictedNs, 0);
  const steps = (map) => reads.reduce((sum, key) => sum + map.explain(key).steps.length, 0);
  const [even, skewed] = [undefined, { reads }].map((workload) =>
    CarmiMap.from(keys, { ...options, workload })
  );
  assert.ok(cost(skewed) < cost(even) && steps(skewed) < steps(even));
});

Deno.test("expected inserts lower the number of expands and splits", () => {
  const keys = generateKeys("uniform", 200_000, "f64", 1);
  const crowd = (seed) =>
    generateKeys("uniform", 60_000, "f64", seed).map((key) => 6e7 + 0.3 * key);
  const [plain, prepared] = [undefined, { inserts: crowd(2) }].map((workload) => {
    const map = CarmiMap.from(keys, { workload });
    const random = seededRandom(1);
    const coming = [...crowd(3)];
    while (coming.length > 0) map.insert(coming.splice(random() * coming.length, 1)[0], 0);
    map.verify();
    return map.stats().updates;
  });
  assert.ok(
    prepared.expands < plain.expands / 2 && prepared.splits < plain.splits / 2,
    JSON.stringify([plain, prepared]),
  );
});

Deno.test("any workload leaves the answers as they are", async () => {
  await check(
    60,
    anyKeys("i64"),
    anyKeys("i64"),
    anyKeys("i64"),
    anyOptions,
    (keys, reads, inserts, options) => {
      const workload = { reads: arrayOf("i64", reads), inserts: arrayOf("i64", inserts) };
      const map = CarmiMap.from(arrayOf("i64", keys), { ...options, workload });
      const oracle = new Oracle(keys);
      for (const key of inserts.slice(0, 300)) {
        [map, oracle].forEach((each) => each.insert(key, -1));
      }
      assertAgrees(map, oracle, queriesAround("i64", [...keys, ...inserts], 8));
    },
  );
});

Deno.test("a budget is kept, and an impossible one is refused with the smallest size", () => {
  const keys = generateKeys("lognormal", 300_000, "f64", 1);
  for (const [Index, budgets] of [[CarmiMap, [16.9, 20, 40]], [ExternalIndex, [0.15, 0.4, 8]]]) {
    const all = budgets.map((perEntry) =>
      Index.from(keys, { maxBytes: perEntry * keys.length }).stats()
    );
    all.forEach(({ bytesPerEntry }, i) => assert.ok(bytesPerEntry <= budgets[i]));
    assert.ok(all[2].predictedLookupNs < all[0].predictedLookupNs);
    let smallest;
    assert.throws(
      () => Index.from(keys, { maxBytes: 1000 }),
      ({ message }) => !!(smallest = Number(/takes (\d+) bytes/.exec(message)[1])),
    );
    assert.equal(Index.from(keys, { maxBytes: smallest }).stats().bytes, smallest);
  }
});

Deno.test("progress rises through all the builds of a search for a budget", () => {
  const keys = generateKeys("lognormal", 20_000, "f64", 1);
  const shares = [];
  CarmiMap.from(keys, { maxBytes: 19 * keys.length, onProgress: (done) => shares.push(done) });
  assert.deepEqual(shares, shares.toSorted((a, b) => a - b));
  assert.equal(shares.at(-1), 1);
});

Deno.test("the knee is where memory stops buying time", () => {
  const knee = (...pairs) => kneeOf(pairs.map(([bytes, ns]) => ({ bytes, ns }))).bytes;
  assert.equal(knee([10, 100], [12, 50], [40, 45]), 12);
  assert.equal(knee([10, 100], [30, 95], [40, 45]), 40);
  assert.equal(knee([10, 100], [40, 99.5]), 10);
});
