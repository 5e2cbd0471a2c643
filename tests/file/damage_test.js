import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import * as fc from "fast-check";
import { IndexFile } from "../../lib/file/index_file.ts";
import { PAGE_BYTES } from "../../lib/arrays/section.ts";
import { containerParts, PREFIX_BYTES } from "../../lib/file/pages.ts";
import { crc32 } from "../../lib/host/host.ts";
import { ExternalStore } from "../../lib/index/external/external_store.ts";
import { MapStore } from "../../lib/index/map/map_store.ts";
import { Rows } from "../../lib/index/rows/rows.ts";
import { TABLE } from "../../lib/index/table/stored_table.ts";
import { concatenate } from "../../lib/arrays/bytes.ts";
import { spanOf } from "../../lib/keys/span.ts";
import { explain } from "../../lib/tree/inspect/explain.ts";
import { CarmiMap, DamagedIndexError, InputError, loadIndex } from "../../mod.ts";
import { containerOf, pointsOf, savedBytes, sectionsOf } from "../support/index_files.js";
import { arrayOf, check, times } from "../support/keys.js";
import { memoryFiles } from "../support/memory_files.js";
import { testInFolder } from "../support/processes.js";
import * as at from "../../lib/kernel/layout.ts";

const KEYS = arrayOf("f64", times(2400, (i) => (i * 7919 % 2400 >> 1) ** 2 * 100));

function sample(external, keys = KEYS) {
  const options = { partitionEntries: keys.length / 2, rootTypes: ["lr"] };
  const store = external
    ? ExternalStore.sortAndBuild(keys, options)
    : MapStore.build(keys, options);
  const table = Object.assign(pointsOf(store), { rows: new Rows() });
  keys.forEach((key) => table.rows.add([String(key), "é"]));
  return savedBytes(table);
}

/** Each is run on a newly opened file, so each meets the damage by itself. */
const READS = [
  ({ stats }) => stats,
  ...[0, 4000 ** 2, 11_990 ** 2].map((key) => ({ store, rows }) =>
    [...store.entriesOf(key).values].map((row) => rows.get(row))
  ),
  ({ store }) => [store.first({ lte: 5e7, reverse: true }), explain(store.trees, 5e7)],
  ({ store }) => store.count(spanOf({ gt: 1e6 }, "f64")),
  ({ store }) => crc32(new Uint8Array(store.readAll().values.buffer)),
];

/** Where each page begins. */
function pageStarts(bytes) {
  const { sections } = containerOf(bytes);
  let offset = bytes.length - sections.reduce((sum, size) => sum + size);
  return sections.flatMap((
    size,
  ) => ((offset += size),
    times(Math.ceil(size / PAGE_BYTES), (i) => offset - size + i * PAGE_BYTES))
  );
}

/** Returns how many reads were refused. */
function assertRightOrRefused(bytes, expected) {
  assert.throws(() => IndexFile.read(bytes), DamagedIndexError);
  return READS.filter((read, i) => {
    let answer;
    try {
      answer = read(IndexFile.open(bytes).table);
    } catch (error) {
      assert.ok(error instanceof DamagedIndexError, error);
      return true;
    }
    assert.deepEqual(answer, expected[i]);
  }).length;
}

for (const external of [false, true]) {
  const form = external ? "external" : "CF";

  Deno.test(`${form}: a flipped byte in any page or header field gives the right answer or a damage error`, () => {
    const bytes = sample(external);
    const starts = pageStarts(bytes);
    const expected = READS.map((read) => read(IndexFile.read(bytes)));
    assert.deepEqual(READS.map((read) => read(IndexFile.open(bytes).table)), expected);
    const inHeader = times(starts[0], (i) => i).filter((i) => i < PREFIX_BYTES || i % 31 === 0);
    const refusals = [
      ...inHeader,
      ...starts.flatMap((start) => [start - 1, start]),
      bytes.length - 1,
    ].map((offset) => {
      bytes[offset] ^= 1 << offset % 8;
      const refused = assertRightOrRefused(bytes, expected);
      bytes[offset] ^= 1 << offset % 8;
      return refused;
    });
    assert.ok(
      refusals.some((refused) => refused > 0 && refused < READS.length),
      "reads should not need every page",
    );
  });

  Deno.test(`${form}: a file that is cut at any page, or has bytes added, is refused`, () => {
    const bytes = sample(external);
    for (
      const end of [...times(PREFIX_BYTES + 2, (i) => i), ...pageStarts(bytes), bytes.length - 1]
    ) {
      assert.throws(() => IndexFile.open(bytes.subarray(0, end)), /damaged: it is (cut off|empty)/);
    }
    assert.throws(
      () => IndexFile.open(concatenate([bytes, Uint8Array.of(0)])),
      /1 bytes after its end/,
    );
  });

  Deno.test(`${form}: statistics and a lookup read only the pages they need`, () => {
    const files = memoryFiles();
    const bytes = sample(external, arrayOf("f64", times(600_000, (i) => i ** 1.5)));
    files.contents.set("index", bytes);
    const { table: { store, stats, rows } } = IndexFile.open("index", files);
    assert.equal(stats.entries, 600_000);
    assert.deepEqual(rows.get(store.entriesOf(1e6).values[0]), ["1000000", "é"]);
    assert.ok(files.bytesRead <= 12 * PAGE_BYTES && bytes.length > 3000 * PAGE_BYTES);
  });

  Deno.test(`${form}: verify ends, with a damage error or none, on trees that are wrong but well checksummed`, async () => {
    const container = containerOf(sample(external, KEYS.subarray(0, 1500)));
    const sections = sectionsOf(container);
    const anyEdit = fc.tuple(fc.constantFrom(0, 1, 2, 3), fc.nat(), fc.nat(255));
    await check(400, fc.array(anyEdit, { minLength: 1, maxLength: 3 }), (edits) => {
      const edited = sections.map((section) => section.slice());
      for (const [section, offset, byte] of edits) {
        edited[section][offset % edited[section].length] = byte;
      }
      try {
        IndexFile.read(concatenate([...containerParts(container.manifest, edited, 2)])).verify();
      } catch (error) {
        assert.ok(error instanceof DamagedIndexError, error);
      }
    });
  });
}

Deno.test("a file from a newer version says so, and another kind of file is not called damaged", async () => {
  const bytes = sample(false);
  const fields = new DataView(bytes.buffer);
  fields.setUint32(8, 4, true);
  fields.setUint32(28, crc32(bytes.subarray(0, 28)), true);
  await assert.rejects(
    loadIndex(bytes),
    (error) => error instanceof InputError && /version 4, from a newer carmi/.test(error.message),
  );
  await assert.rejects(loadIndex(new TextEncoder().encode("id,name\n1,a\n")), /not a carmi index/);
});

testInFolder(
  "an open file outlasts its replacement, and never mixes with one copied over it",
  (folder) => {
    const [first, second] = [1, 2].map((value) =>
      savedBytes(pointsOf(MapStore.build(KEYS, { values: KEYS.map(() => value) })))
    );
    const expected = IndexFile.read(first).store.readAll();
    assert.equal(first.length, second.length);
    folder.write("index", first);
    const [kept, closed] = times(2, () => IndexFile.open(folder.at("index")));
    folder.write("next", second);
    Deno.renameSync(folder.at("next"), folder.at("index"));
    const overwritten = IndexFile.open(folder.at("index"));
    folder.write("index", first);

    assert.deepEqual(kept.table.store.readAll(), expected);
    assert.throws(() => overwritten.table.store.readAll(), DamagedIndexError);
    for (const file of [kept, overwritten, closed, closed]) file.close();
    assert.throws(() => closed.table.store.readAll(), /cannot read .*index: it has been closed/);
  },
);

Deno.test("bytes that were made in another context load", async () => {
  const bytes = sample(false);
  const foreign = runInNewContext("new Uint8Array(length)", { length: bytes.length });
  foreign.set(bytes);
  assert.ok(!(foreign instanceof Uint8Array));
  for (const source of [foreign, foreign.buffer]) {
    assert.equal((await loadIndex(source)).size, KEYS.length);
  }
  await assert.rejects(loadIndex(new Uint32Array(8)), TypeError);
});

Deno.test("verify names the invariant that is broken", () => {
  const faults = {
    "keys out of order": ({ views }, block) => views.i64[block / 8 + 1] = 0n,
    "unused slot": ({ views }, block) => views.i64[block / 8 + 15] = 5n,
    "wrong block": ({ views }, _, leaf) => views.i64[leaf / 8 + 1] = 0n,
    "the head counts": (partition) => partition.setWord(at.ENTRIES, 3),
    "two owners": (partition, _, leaf) => partition.setWord(leaf + 4, 0),
    "no known type": ({ bytes }, _, leaf) => bytes[leaf] = 99,
    "occupancy bit": (partition) => partition.setWord(partition.word(at.OCCUPANCY_BASE), 0),
    "neither in use nor free": (partition) =>
      partition.setWord(at.BLOCK_POOL, partition.blocks + 1),
  };
  for (const [fault, spoil] of Object.entries(faults)) {
    const map = CarmiMap.from(arrayOf("u32", times(40, (i) => i + 1)), { rootChildren: 1 });
    const [partition] = map[TABLE].store.trees.partitions;
    const leaf = partition.kernel.nodeAddress(0);
    spoil(partition, partition.word(at.BLOCK_BASE) + 256 * partition.kernel.firstOf(leaf), leaf);
    assert.throws(() => map.verify(), new RegExp(fault));
  }
});
