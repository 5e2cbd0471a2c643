// Each read is made on a newly opened file, so one that forgets to ask for a page finds zeros there.

import assert from "node:assert/strict";
import { IndexFile } from "../../lib/file/index_file.ts";
import { PAGE_BYTES } from "../../lib/arrays/section.ts";
import { ExternalStore } from "../../lib/index/external/external_store.ts";
import { MapStore } from "../../lib/index/map/map_store.ts";
import { spanOf } from "../../lib/keys/span.ts";
import { containerOf, pointsOf, savedBytes } from "../support/index_files.js";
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
    const bytes = savedBytes(pointsOf(built));
    for (const key of times(8, (i) => KEYS[i * 7411])) {
      for (const read of READS) {
        assert.deepEqual(read(IndexFile.open(bytes).table.store, key), read(built, key));
      }
    }

    const files = memoryFiles();
    files.contents.set("index", bytes);
    IndexFile.open("index", files);
    const [headBytes] = containerOf(bytes).sections;
    // The manifest, a page of checksums, and the first page of the head.
    assert.ok(files.bytesRead < 3 * PAGE_BYTES, `opening read ${files.bytesRead} bytes`);
    assert.ok(headBytes > 2 * PAGE_BYTES, `the head has only ${headBytes} bytes`);
  });
}

Deno.test("a file that is loaded answers in every way, and reads no more", () => {
  for (const build of Object.values(BUILDS)) {
    const built = build();
    const file = IndexFile.open(savedBytes(pointsOf(built)));
    assert.equal(file.table.isLoaded, false);
    file.load();
    file.close();
    const { store, isLoaded } = file.table;
    assert.equal(isLoaded, true);
    assert.deepEqual(store.findMany(KEYS), built.findMany(KEYS));
    for (const read of READS) assert.deepEqual(read(store, KEYS[5]), read(built, KEYS[5]));
  }
});
