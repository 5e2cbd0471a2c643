import assert from "node:assert/strict";
import * as fc from "fast-check";
import { IndexFile } from "../../lib/file/index_file.ts";
import { PAGE_BYTES } from "../../lib/arrays/section.ts";
import { Rows } from "../../lib/index/rows/rows.ts";
import { TABLE } from "../../lib/index/table/stored_table.ts";
import { CarmiMap, indexToBytes, loadIndex } from "../../mod.ts";
import { assertAgrees } from "../support/agreement.js";
import { savedBytes } from "../support/index_files.js";
import { times } from "../support/keys.js";
import { memoryFiles } from "../support/memory_files.js";
import { Oracle } from "../support/oracle.js";
import { anyWideKeys, WIDE_TYPES, wideQueries } from "../support/wide_keys.js";

for (const keyType of WIDE_TYPES) {
  Deno.test(`${keyType}: a saved map answers from disk, and loads to take more updates`, () => {
    const property = fc.asyncProperty(anyWideKeys(keyType), async (keys) => {
      const oracle = new Oracle(keys);
      const saved = CarmiMap.from(keys, { keyType, leafCapacity: 5 });
      const queries = wideQueries(keyType, keys, 4);
      for (const each of [saved, oracle]) each.delete(queries[1]);
      const bytes = indexToBytes(saved);
      for (const query of queries) {
        const { store } = IndexFile.open(bytes).table;
        assert.deepEqual(store.floor(query), oracle.floor(query));
        assert.deepEqual(store.getAll(query), oracle.getAll(query));
      }
      const map = await loadIndex(bytes);
      assert.deepEqual(map.stats(), saved.stats());
      for (const key of queries) [map, oracle].forEach((each) => each.insert(key, -1));
      assertAgrees(map, oracle, queries);
    });
    return fc.assert(property, { seed: 2026, numRuns: 12 });
  });
}

Deno.test("a row of a text index is found in a few pages, and its key is kept once", async () => {
  const keys = times(60_000, (i) => `é/${i % 97}/${i}`);
  const table = CarmiMap.from(keys)[TABLE];
  table.rows = new Rows();
  keys.forEach((key, i) => table.rows.add([`kind ${i % 5}`, key]));
  table.rows.pack({ keys, keyType: "text" }, { ...table.origin, keyColumn: 1 });
  assert.ok(table.rows.byteLength < 1.1 * keys.length);

  const files = memoryFiles();
  files.contents.set("index", savedBytes(table));
  const opened = IndexFile.open("index", files).table;
  assert.deepEqual(opened.rows.get(opened.store.getAll("é/3/100")[0], "é/3/100"), [
    "kind 0",
    "é/3/100",
  ]);
  assert.ok(
    files.bytesRead < 30 * PAGE_BYTES && files.contents.get("index").length > 250 * PAGE_BYTES,
  );
  assert.deepEqual((await loadIndex(files.contents.get("index"))).row(100), ["kind 0", "é/3/100"]);
});
