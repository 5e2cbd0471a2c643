// Files that earlier releases saved must open, whole. Never regenerate a fixture: add a version.

import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { CarmiMap, loadExternalIndex, loadIndex } from "../../mod.ts";
import { assertAgrees } from "../support/agreement.js";
import { queriesAround, times } from "../support/keys.js";
import { Oracle } from "../support/oracle.js";
import { testInFolder } from "../support/processes.js";

function fixture(name) {
  const bytes = Deno.readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
  return name.endsWith(".gz") ? gunzipSync(bytes) : bytes;
}

/** Between them these hold every kind of root and node, predicted blocks, free lists and partitions. */
const MAPS = {
  "v1/nodes": times(
    6000,
    (i) => BigInt(i < 300 ? 0 : i % 6) << 60n | BigInt(i < 300 ? 0 : i) ** BigInt(1 + i % 3),
  ),
  "v1/equal-widths": times(1500, (i) => i * i / 4 - 1000),
  "v1/equal-counts": times(2000, (i) => i * i * 3),
  "v1/steps": times(1500, (i) => BigInt(i) ** 3n - 10n ** 6n),
};

for (const [name, keys] of Object.entries(MAPS)) {
  testInFolder(`${name} opens, answers and takes updates`, async () => {
    const map = await loadIndex(fixture(`${name}.carmi.gz`));
    const oracle = new Oracle(keys);
    assertAgrees(map, oracle, queriesAround(map.keyType, keys, 300));
    for (const key of keys.slice(0, 500)) [map, oracle].forEach((each) => each.insert(key, -1));
    assertAgrees(map, oracle, queriesAround(map.keyType, keys));
  });
}

testInFolder("v1/external opens with its rows and its spelling", async (folder) => {
  folder.write("days.carmi", fixture("v1/external.carmi.gz"));
  assert.deepEqual(await folder.json("range"), [
    { key: "2024-01-05", row: ["Bern", "2024-01-05"] },
    { key: "2024-03-01", row: ["Zürich", "2024-03-01"] },
  ]);
  const index = await loadExternalIndex(folder.at("days.carmi"));
  index.verify();
  assert.equal(index.lowerBound(Date.UTC(2024, 1, 1)), 1);
});

testInFolder("v1/costs.json builds an index", () => {
  const costs = JSON.parse(new TextDecoder().decode(fixture("v1/costs.json")));
  assert.equal(CarmiMap.from(Uint32Array.of(1, 2), { costs }).stats().costs, "profile");
});
