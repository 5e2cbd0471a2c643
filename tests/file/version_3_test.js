// Files of format version 3 must open as they are. tools/make_fixtures.js saved them.

import assert from "node:assert/strict";
import { insertIntoIndex, openIndex } from "../../files.ts";
import { indexOf } from "../jobs/support.js";
import { fixture } from "../support/index_files.js";
import { testInFolder } from "../support/processes.js";
import { SAMPLE_TABLES } from "../support/sample_tables.js";

const VERSION_OFFSET = 8;

async function assertAnswers(path, queries) {
  using index = await openIndex(path);
  for (const [query, options, cell] of queries) {
    assert.equal(index.find(query, options)?.row.at(-1), cell);
  }
  await index.verify();
}

for (const [name, { text, options, queries }] of Object.entries(SAMPLE_TABLES)) {
  testInFolder(`v3/${name} answers as a new index does, and takes rows`, async (folder) => {
    await assertAnswers(await indexOf(folder, text, options), queries);
    assert.equal(folder.read("index.carmi")[VERSION_OFFSET], 3);
    folder.write("old.carmi", fixture(`v3/${name}.carmi.gz`));
    await assertAnswers(folder.at("old.carmi"), queries);
    const changed = await insertIntoIndex(folder.at("old.carmi"), folder.at("entries.csv"), {
      replace: true,
    });
    assert.deepEqual([changed.deleted, changed.inserted], [changed.entries, changed.entries]);
    await assertAnswers(folder.at("old.carmi"), queries);
  });
}

testInFolder("an index that needs nothing of version 3 keeps version 2", async (folder) => {
  await indexOf(folder, "from,to,name\n1,5,a\n", { end: "to" });
  assert.equal(folder.read("index.carmi")[VERSION_OFFSET], 2);
});
