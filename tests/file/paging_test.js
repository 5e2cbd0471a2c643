// Each read is made on a newly opened file, so one that forgets to ask for a page finds zeros there.

import assert from "node:assert/strict";
import { IndexFile } from "../../lib/file/index_file.ts";
import { PAGE_BYTES } from "../../lib/file/pages.ts";
import { ExternalStore } from "../../lib/index/external/external_store.ts";
import { MapStore } from "../../lib/index/map/map_store.ts";
import { spanOf } from "../../lib/keys/span.ts";
import { containerOf, savedBytes } from "../support/index_files.js";
import { arrayOf, times } from "../support/keys.js";
import { memoryFiles } from "../support/memory_files.js";

const KEYS = arrayOf(
  "u64",
  times(60_000, (i) => BigInt(i % 97) << 50n | BigInt(i * 9 ** (i % 97 % 9))),
);
const OPTIONS = { rootTypes: ["plr"], leafCapacity: 8 };
const BUILDS = {
  "predicted blocks": () => MapStore.build(KEYS, OPTIONS),
  "no prefetch": () => MapStore.build(KEYS, { ...OPTIONS, prefetch: false }),
  "external": () => ExternalStore.sortAndBuild(KEYS, OPTIONS),
};

const READS = [
  (store, key) => store.getAll(key),
  (store, key) => store.floor(Number(key) - 1),
  (store, key) => store.ceiling(Number(key) + 1),
  (store, key) => store.count(spanOf({ gte: key, limit: 500 }, store.keyType)),
  (
    store,
    key,
  ) => [...store.iterate(spanOf({ lt: key, reverse: true, limit: 9 }, store.keyType), "entries")],
  (store, key) => store.explain(key),
];

for (const [name, build] of Object.entries(BUILDS)) {
  Deno.test(`${name}: reads from disk fetch the part of a large root that they need`, () => {
    const built = build();
    const bytes = savedBytes(built);
    for (const key of times(8, (i) => KEYS[i * 7411])) {
      for (const read of READS) {
        assert.deepEqual(read(IndexFile.open(bytes).store, key), read(built, key));
      }
    }

    const files = memoryFiles();
    files.contents.set("index", bytes);
    IndexFile.open("index", files);
    const [headBytes] = containerOf(bytes).sections;
    assert.ok(files.bytesRead < 2 * PAGE_BYTES, `opening read ${files.bytesRead} bytes`);
    assert.ok(headBytes > 2 * PAGE_BYTES, `the head has only ${headBytes} bytes`);
  });
}

Deno.test("loading a map gives it the lookups that it then keeps", () => {
  const file = IndexFile.open(savedBytes(MapStore.build(KEYS, {})));
  const paged = file.store.get;
  file.load();
  const loaded = file.store.get;
  assert.notEqual(loaded, paged);
  assert.deepEqual([loaded(KEYS[5]), paged(KEYS[5]), file.store.get], [5, 5, loaded]);
});
