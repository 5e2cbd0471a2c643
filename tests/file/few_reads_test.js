// What a lookup reads of a file that is many times the size of its cache.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { buildIndex } from "../../files.ts";
import { PackedEnds } from "../../lib/arrays/packed_ends.ts";
import { PAGE_BYTES, Section } from "../../lib/arrays/section.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { Ram } from "../../lib/host/ram.ts";
import { Entries } from "../../lib/jobs/answers/entries.ts";
import { Finder } from "../../lib/jobs/answers/finder.ts";
import { check, times } from "../support/keys.js";
import { memoryFiles } from "../support/memory_files.js";
import { testInFolder } from "../support/processes.js";

const ROWS = 200_000;
const QUERIES = 2000;

Deno.test("packed ends are those of the file, in any order and whatever lies between them", () => {
  const step = fc.oneof(
    { arbitrary: fc.integer({ min: 0, max: 255 }), weight: 60 },
    { arbitrary: fc.constantFrom(255, 256, 70_000, -1), weight: 1 },
  );
  const steps = fc.array(step, { minLength: 1, maxLength: 2500, size: "max" });
  check(40, steps, fc.constantFrom(0, 2 ** 31), (steps, end) => {
    const ends = Uint32Array.from(steps, (step) => end += step);
    const packed = new PackedEnds(new Section(ends));
    for (let i = ends.length - 1; i >= 0; i--) assert.equal(packed.at(i), ends[i]);
  });
});

testInFolder(
  "a batch of lookups reads two pages for each, its equal keys included",
  async (folder) => {
    const keyOf = (row) => row * 7919 % (ROWS - 10) * 3;
    folder.write(
      "in.csv",
      `id,name\n${times(ROWS, (row) => `${keyOf(row)},user${row}\n`).join("")}`,
    );
    await buildIndex(folder.at("in.csv"), folder.at("index"));
    const files = memoryFiles();
    files.contents.set("index", folder.read("index"));
    const file = IndexFile.open("index", files, new Ram(1_100_000));
    file.heldWith = (bytes) => bytes;
    const entries = new Entries(file.table);
    const finder = new Finder(entries, {});
    const pagesFor = (seed) => {
      const rows = times(QUERIES, (i) => (seed + i) * 104_729 % (ROWS - 10));
      const questions = rows.map((row) => BigInt(keyOf(row)));
      files.bytesRead = 0;
      const hits = finder.many({ questions, groups: [] });
      rows.forEach((row, i) => {
        const names = Array.from(
          finder.allOf(hits.at(i), questions[i]),
          (hit) => entries.show(hit).row[1],
        );
        assert.deepEqual(
          names,
          (row < 10 ? [row, row + ROWS - 10] : [row]).map((row) => `user${row}`),
        );
      });
      return files.bytesRead / PAGE_BYTES / QUERIES;
    };
    pagesFor(0);
    const pages = pagesFor(QUERIES);
    assert.ok(pages > 1 && pages < 2.1, `${pages} pages`);
  },
);
