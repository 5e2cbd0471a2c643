import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import * as fc from "fast-check";
import { openIndex } from "../../files.ts";
import { CarmiMap, indexToBytes, loadIndex, saveIndex } from "../../mod.ts";
import { csvOf, indexOf } from "../jobs/support.js";
import { assertAgrees } from "../support/agreement.js";
import {
  anyKeys,
  anyOptions,
  arrayOf,
  check,
  NUMBER_TYPES,
  queriesAround,
  times,
} from "../support/keys.js";
import { Oracle } from "../support/oracle.js";
import { PROJECT, testInFolder } from "../support/processes.js";
import { anyWideKeys, WIDE_TYPES, wideQueries } from "../support/wide_keys.js";

function buffersOf({ tables }) {
  return tables.flatMap((
    { memories, buffers },
  ) => [...memories.map(({ buffer }) => buffer), ...buffers]);
}

function checksumsOf(snapshot) {
  return buffersOf(snapshot).map((buffer) => crc32(new Uint8Array(buffer)));
}

for (const keyType of [...NUMBER_TYPES, ...WIDE_TYPES]) {
  const isWide = WIDE_TYPES.includes(keyType);
  const keysOfType = isWide ? anyWideKeys(keyType) : anyKeys(keyType, 200);
  Deno.test(`a snapshot of ${keyType} keys keeps its entries, and no read writes to it`, () =>
    check(
      12,
      keysOfType,
      anyOptions,
      fc.constantFrom(...NUMBER_TYPES),
      (keys, options, valueType) => {
        const values = keys.map((_, i) =>
          valueType.endsWith("64") && valueType !== "f64" ? BigInt(i) : i
        );
        const map = new CarmiMap({ ...options, keyType, valueType });
        map.insertMany(arrayOf(keyType, keys), values);
        const oracle = new Oracle(keys, values);
        for (const key of keys.filter((_, i) => i % 9 === 0)) {
          [map, oracle].forEach((m) => m.delete(key));
        }
        const snapshot = map.share();
        const before = checksumsOf(snapshot);
        const queries = (isWide ? wideQueries : queriesAround)(keyType, keys, 8);
        assertAgrees(map, oracle, queries);
        const stats = map.stats();
        const paths = queries.map((query) => map.explain(query));
        map.clear();

        const view = CarmiMap.fromShared(structuredClone(snapshot));
        assertAgrees(view, oracle, queries);
        assert.deepEqual(view.stats(), stats);
        assert.deepEqual(queries.map((query) => view.explain(query)), paths);
        assert.deepEqual(
          [...new CarmiMap(view).insert(queries[0], valueType === "u32" ? 1 : 1n)].length,
          oracle.size + 1,
        );
        assert.ok(indexToBytes(view).length > 0);
        assert.deepEqual([...CarmiMap.fromShared(view.share())], oracle.entries);
        assert.deepEqual(checksumsOf(snapshot), before);
      },
    ));
}

Deno.test("every change of a snapshot throws a TypeError", () => {
  for (const key of [1, "a", ["a", 1]]) {
    const view = CarmiMap.fromShared(CarmiMap.from([key]).share());
    const changes = [
      () => view.set(key, 2),
      () => view.insert(key, 2),
      () => view.insertMany([], []),
      () => view.delete(key),
      () => view.deleteRange({ gte: key }),
      () => view.clear(),
    ];
    for (const change of changes) {
      assert.throws(change, { name: "TypeError", message: /cannot change/ });
    }
    assert.deepEqual([...view], [[key, 0]]);
  }
});

Deno.test("a snapshot's reader shares it again without a copy", () => {
  const snapshot = CarmiMap.from(times(5000, String)).share();
  const again = buffersOf(CarmiMap.fromShared(snapshot).share());
  buffersOf(snapshot).forEach((buffer, i) => assert.equal(again[i], buffer));
});

Deno.test("what cannot be shared, or is no snapshot, is refused with the reason", () => {
  const map = CarmiMap.from([1, 2]);
  assert.throws(() => new CarmiMap({ valueType: "any" }).share(), /cannot be saved or shared/);
  assert.throws(() => CarmiMap.fromShared(map), /expected what share\(\) gave/);
  assert.throws(() => CarmiMap.fromShared(JSON.parse(JSON.stringify(map.share()))), /not as JSON/);
  assert.throws(() => CarmiMap.fromShared({ ...map.share(), carmiSnapshot: 0 }), /another release/);
  const { SharedArrayBuffer } = globalThis;
  try {
    globalThis.SharedArrayBuffer = undefined;
    assert.throws(() => map.share(), /no shared memory.*cross-origin isolated/);
    assert.equal(map.set(3, 4).get(3), 4);
  } finally {
    globalThis.SharedArrayBuffer = SharedArrayBuffer;
  }
});

testInFolder("a loaded map's rows go with its snapshot, which can be saved", async (folder) => {
  const map = await loadIndex(
    await indexOf(folder, "id,name\n7,a name of some length\n9,été à la mer ou pas\n"),
  );
  map.set(8n, map.get(7n)).delete(7n);
  const view = CarmiMap.fromShared(map.share());
  await saveIndex(folder.at("view.carmi"), view);
  for (const reader of [view, await loadIndex(folder.at("view.carmi"))]) {
    assert.deepEqual([8, 9].map((key) => reader.row(reader.get(key))), [
      ["7", "a name of some length"],
      ["9", "été à la mer ou pas"],
    ]);
  }
});

testInFolder("an open index goes on as before once it has shared itself", async (folder) => {
  for (const isLoaded of [false, true]) {
    const index = await openIndex(await indexOf(folder, "1,5,a\n3,4,b\n", { end: 2 }));
    const listing = index.range();
    listing.next();
    if (isLoaded) await index.load();
    const snapshot = await index.share();
    assert.equal(listing.next().value.row[2], "b");
    assert.equal(index.find(3).row[2], "b");
    assert.equal(buffersOf(await index.share())[0], buffersOf(snapshot)[0]);
    assert.throws(() => CarmiMap.fromShared(snapshot), /give it to openIndex/);
    index.close();
    await assert.rejects(index.share(), /closed/);
    assert.equal((await openIndex(snapshot)).find(5).row[2], "a");
  }
});

function mapCase(keyType, keys, options) {
  const map = CarmiMap.from(arrayOf(keyType, keys), { ...options, keyType });
  const queries = (WIDE_TYPES.includes(keyType) ? wideQueries : queriesAround)(keyType, keys, 15);
  return { snapshot: map.share(), entries: new Oracle(keys).entries, queries };
}

async function indexCase(folder, options) {
  const rows = times(
    600,
    (i) => ({ group: `g${i % 3}`, start: i * i % 997, width: i % 40, name: `row number ${i}` }),
  );
  const table = csvOf([
    ["g", "from", "to", "name"],
    ...rows.map((row) => [row.group, row.start, row.start + row.width, row.name]),
  ]);
  using index = await openIndex(await indexOf(folder, table, { key: "from", ...options }));
  const groupOf = ({ group }) => options.by ? group : "";
  const sorted = rows.toSorted((a, b) => groupOf(a).localeCompare(groupOf(b)) || a.start - b.start);
  const queries = times(200, (i) => {
    const [key, group] = [5 * i, groupOf(rows[i])];
    const matches = sorted.filter((row) =>
      groupOf(row) === group && row.start <= key && key <= row.start + (options.end ? row.width : 0)
    );
    return [key, { all: true, in: group ? [group] : undefined }, matches.map(({ name }) => name)];
  });
  return {
    snapshot: await index.share(),
    index: { queries, listed: sorted.map(({ name }) => name) },
  };
}

testInFolder(
  "several workers make every kind of read at once, and agree with an oracle",
  async (folder) => {
    const parts = times(900, (i) => [[`g${i % 3}`, i], i]).sort(([a], [b]) =>
      a[0].localeCompare(b[0])
    );
    const cases = [
      mapCase("f64", times(6000, (i) => i * i % 4001 / 4)),
      mapCase("u32", times(3000, (i) => i * 7919 % 50_000), {
        partitionEntries: 700,
        treeEntries: 0,
      }),
      mapCase("u64", times(4000, (i) => BigInt(i) ** 5n)),
      mapCase("text", times(2000, (i) => `é/${i % 7}/${i * i % 1500}`)),
      mapCase("u128", times(2000, (i) => BigInt(i) ** 11n)),
      { snapshot: new CarmiMap(parts).share(), entries: parts },
    ];
    for (
      const options of [{}, { external: true }, { end: "to" }, { by: ["g"] }, {
        by: ["g"],
        end: "to",
      }]
    ) {
      cases.push(await indexCase(folder, options));
    }
    const before = cases.map(({ snapshot }) => checksumsOf(snapshot));
    const waiting = new Int32Array(new SharedArrayBuffer(4)).fill(3);
    const verdicts = await Promise.all([false, false, true].map((hasOneMemory) => {
      const worker = new Worker(new URL("../support/snapshot_reader.js", import.meta.url), {
        type: "module",
      });
      worker.postMessage({ cases, waiting, hasOneMemory });
      return new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data))
        .finally(() => worker.terminate());
    }));
    assert.deepEqual(verdicts, ["agrees", "agrees", "agrees"]);
    assert.deepEqual(cases.map(({ snapshot }) => checksumsOf(snapshot)), before);
  },
);

testInFolder(
  "the memory of dropped snapshots goes, in their writer and their reader",
  async (folder) => {
    folder.write(
      "again.js",
      `
    import { CarmiMap } from "${PROJECT}mod.ts";
    if (self.name === "reader") {
      self.onmessage = ({ data }) => self.postMessage(CarmiMap.fromShared(data).size);
    } else {
      const map = CarmiMap.from(Array.from({ length: 20_000 }, (_, i) => String(i).padEnd(1000, "x")));
      const reader = new Worker(import.meta.url, { type: "module", name: "reader" });
      let most = 0;
      for (let round = 0; round < 100; round++) {
        reader.postMessage(map.share());
        await new Promise((resolve) => reader.onmessage = resolve);
        most = Math.max(most, Deno.memoryUsage().rss);
      }
      reader.terminate();
      console.log(String(most / map.memoryBytes));
    }`,
    );
    const { out, err } = await folder.run([Deno.execPath(), "run", "-A", "again.js"]);
    assert.ok(parseFloat(out) < 50, `${out} copies were held. ${err}`);
  },
);
