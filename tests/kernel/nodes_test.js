// Each type of node alone: its routing, and that the cost model has a use for it.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { CarmiMap, ExternalIndex } from "../../mod.ts";
import { Fitter } from "../../lib/construction/fitter.ts";
import { generateKeys } from "../../lib/datasets/distributions.ts";
import { CANDIDATE, LEAF_CAPACITY, ROOT } from "../../lib/kernel/layout.ts";
import { ordinalOf } from "../../lib/keys/ordinals.ts";
import { INNER_TYPES, MAX_CHILDREN } from "../../lib/tree/node_types.ts";
import { Partition } from "../../lib/tree/partition.ts";
import { STORE } from "../../lib/index/store/store.ts";
import {
  anyKeys,
  arrayOf,
  check,
  NUMBER_TYPES,
  queriesAround,
  sorted,
  times,
} from "../support/keys.js";

const anyTypedKeys = fc.constantFrom(...NUMBER_TYPES).chain((type) =>
  fc.tuple(fc.constant(type), anyKeys(type).filter((keys) => keys.length > 0), anyKeys(type, 5))
);

function assertMonotone(kernel, node, children, type, keys) {
  const routes = Array.from(
    sorted(type, queriesAround(type, keys, 300)),
    (key) => kernel.route(node, ordinalOf(key, type)),
  );
  assert.deepEqual(routes, routes.toSorted((a, b) => a - b));
  assert.ok(routes[0] >= 0 && routes.at(-1) < children);
}

for (const nodeType of INNER_TYPES) {
  Deno.test(`${nodeType}: routing is monotone for every key, stored or not`, async () => {
    const partition = new Partition({ blockBytes: 256, partitionBytes: 2 ** 20 });
    const anyChildren = fc.integer({ min: 2, max: MAX_CHILDREN[nodeType] });
    partition.setWord(LEAF_CAPACITY, 112);
    await check(150, anyTypedKeys, anyChildren, ([type, keys, others], wanted) => {
      const fitter = new Fitter(partition, sorted(type, keys));
      const children = fitter.fit(nodeType, wanted, 0, keys.length);
      assertMonotone(partition.kernel, CANDIDATE, children, type, [...keys, ...others]);
      if (nodeType === "binarySearch" && fitter.keys[0] < fitter.keys.at(-1)) {
        assert.ok(
          fitter.route(CANDIDATE, 0) < fitter.route(CANDIDATE, keys.length - 1),
          "it must always make progress",
        );
      }
    });
  });
}

for (const rootType of ["lr", "plr"]) {
  Deno.test(`${rootType} root: routing is monotone for every key, stored or not`, async () => {
    await check(
      100,
      anyTypedKeys,
      fc.integer({ min: 1, max: 3000 }),
      ([type, keys, others], rootChildren) => {
        const map = CarmiMap.from(arrayOf(type, keys), { rootTypes: [rootType], rootChildren });
        const { kernel } = map[STORE].trees.partitions[0];
        assertMonotone(kernel, ROOT, kernel.rootChildren(), type, [...keys, ...others]);
      },
    );
  });
}

Deno.test("a root of equal widths: routing is monotone for every key, stored or not", async () => {
  await check(
    100,
    anyTypedKeys,
    fc.nat(10),
    fc.integer({ min: 1, max: 3000 }),
    ([type, keys, others], bits, children) => {
      const [partition] = CarmiMap.from(arrayOf(type, keys))[STORE].trees.partitions;
      const { kernel } = partition;
      const fitter = new Fitter(partition, sorted(type, keys));
      partition.growTo(kernel.rootLimit(1024));
      kernel.startRoot(64, 1);
      for (let knot = 1; knot < 64; knot++) {
        fitter.setRootKnot(
          knot,
          Math.floor(knot * keys.length / 64),
        );
      }
      kernel.finishEvenRoot(bits + 1, children);
      assertMonotone(kernel, ROOT, children, type, [...keys, ...others]);
    },
  );
});

Deno.test("the cost model chooses each type of root and node on some data", () => {
  const shapes = {
    uniform: generateKeys("uniform", 200_000, "f64", 1),
    lognormal: generateKeys("lognormal", 200_000, "f64", 1),
    clusters: Float64Array.from(
      { length: 200_000 },
      (_, i) => (i % 50) * 1e15 + Math.floor(i / 50) ** (1 + i % 50 / 40),
    ),
    combs: Float64Array.from(
      { length: 200_000 },
      (_, i) => (i % 20) * 1e15 + i + 40_000 * Math.floor(i / 13_000) ** 1.3,
    ),
    runs: Float64Array.from({ length: 5000 }, (_, i) => i % 3),
  };
  const all = Object.values(shapes).map((keys) => CarmiMap.from(keys).stats());
  all.push(ExternalIndex.from(shapes.uniform).stats());
  assert.deepEqual(new Set(all.map(({ root }) => root.type)), new Set(["lr", "plr"]));
  for (const type of Object.keys(all[0].nodes)) {
    assert.ok(all.some(({ nodes }) => nodes[type] > 0), type);
  }
});

Deno.test("an external leaf takes a tight error bound where its line fits, and a wide one where not", () => {
  const reach = (keys) => {
    const index = ExternalIndex.from(arrayOf("u32", keys), { rootChildren: 1, innerTypes: [] });
    const { kernel } = index[STORE].trees.partitions[0];
    return kernel.externalReach(kernel.nodeAddress(0));
  };
  assert.equal(reach(times(500, (i) => i)), 0);
  assert.ok(reach(times(500, (i) => 10 * i + 60 * Math.sin(i / 9))) >= 3);
  // A leaf of more keys than the kernel's window holds is fitted to a sample.
  const wavy = reach(times(50_000, (i) => 10 * i + 600 * Math.sin(i / 900)));
  assert.ok(wavy >= 31 && wavy <= 127, `${wavy}`);
});
