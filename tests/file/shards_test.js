// Files of shards: what a failure leaves, what damage does, and what a change reads and keeps.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  buildIndex,
  DamagedIndexError,
  deleteFromIndex,
  FileError,
  insertIntoIndex,
  openIndex,
} from "../../files.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { ShardWriter } from "../../lib/file/shard_writer.ts";
import { hostFiles } from "../../lib/host/host.ts";
import { Ram } from "../../lib/host/ram.ts";
import { portionsOf } from "../../lib/index/shards/table_portions.ts";
import { crewFor } from "../../lib/jobs/crews.ts";
import { sendingTo } from "../../lib/jobs/spilling/shard_threads.ts";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const TINY = { ram: "64KiB" };

function tableOf(rows, first = 0) {
  return `id,name\n${
    times(rows, (i) => `${first + i * 7919 % rows},name<${first + i * 7919 % rows}>\n`).join("")
  }`;
}

async function sharded(folder, rows = 3000) {
  folder.write("in.csv", tableOf(rows));
  await buildIndex(folder.at("in.csv"), folder.at("index"), TINY);
  return folder.at("index");
}

/** Runs a job while each write or sync of a new file first calls `before`. */
async function watchingWrites(before, job) {
  const files = hostFiles();
  const { create } = files;
  files.create = (...args) => {
    before();
    const file = create(...args);
    return {
      ...file,
      write: (bytes) => (before(), file.write(bytes)),
      sync: () => (before(), file.sync()),
    };
  };
  try {
    return await job();
  } finally {
    files.create = create;
  }
}

for (
  const [name, job] of Object.entries({
    build: (folder) => buildIndex(folder.at("more.csv"), folder.at("index"), TINY),
    insert: (folder) => insertIntoIndex(folder.at("index"), folder.at("more.csv"), TINY),
  })
) {
  testInFolder(
    `a full disk at each write of a spilling ${name} leaves the old index, and nothing else`,
    async (folder) => {
      await sharded(folder, 1000);
      folder.write("more.csv", tableOf(1000, 700));
      const [old, listed] = [folder.read("index"), folder.list()];
      let writes = 0;
      for (;; writes++) {
        let left = writes;
        const failOnce = () => {
          assert.ok(!folder.list().some((name) => name.includes("spill")), "a kill would leave it");
          if (left-- === 0) throw Object.assign(new Error("full"), { code: "ENOSPC" });
        };
        const error = await watchingWrites(failOnce, () => job(folder)).then(
          () => {},
          (error) => error,
        );
        assert.deepEqual(folder.list(), listed);
        if (!error) break;
        assert.ok(error instanceof FileError && /the disk is full/.test(error.message), error);
        assert.ok(Buffer.from(old).equals(folder.read("index")));
      }
      assert.ok(writes > 50, `only ${writes} writes`);
      using index = await openIndex(folder.at("index"));
      assert.deepEqual(index.find(1699).row, ["1699", "name<1699>"]);
    },
  );
}

testInFolder(
  "a build spills where it is told, clears what a kill left there, and shows its stages",
  async (folder) => {
    Deno.mkdirSync(folder.at("temp"));
    folder.write("temp/carmi-spill-1-abc.tmp", "");
    folder.write("temp/other.tmp", "");
    folder.write("in.csv", tableOf(3000));
    const stages = new Map();
    const onProgress = (done, stage) => stages.set(stage, done);
    await buildIndex(folder.at("in.csv"), folder.at("index"), {
      ...TINY,
      temp: folder.at("temp"),
      onProgress,
    });
    assert.deepEqual([...stages], [["Reading", 1], ["Sorting", 1], ["Building", 1]]);
    assert.deepEqual(Array.from(Deno.readDirSync(folder.at("temp")), ({ name }) => name), [
      "other.tmp",
    ]);
  },
);

testInFolder(
  "a flipped byte or a cut anywhere gives the right answer or a damage error",
  async (folder) => {
    await sharded(folder, 1200);
    const bytes = folder.read("index");
    const { saved: { starts } } = IndexFile.open(bytes);
    const read = (bytes) => {
      const { table } = IndexFile.open(bytes);
      return [0n, 600n, 1199n].map((key) => table.rowOf(table.rule().ofKey(key)));
    };
    const expected = read(bytes);
    const offsets = [
      ...times(bytes.length / 499, (i) => 9 + i * 499),
      ...starts.flatMap((at) => [at - 1, at, at + 30]),
      ...times(9, (i) => bytes.length - 1 - i),
    ];
    for (const offset of offsets) {
      assert.throws(() => IndexFile.open(bytes.subarray(0, offset)), DamagedIndexError);
      const flipped = bytes.with(offset, bytes[offset] ^ 4);
      assert.throws(() => IndexFile.open(flipped).verify(), DamagedIndexError);
      try {
        assert.deepEqual(read(flipped), expected);
      } catch (error) {
        assert.ok(error instanceof DamagedIndexError, error);
      }
    }
    assert.throws(() => IndexFile.open(Buffer.concat([bytes, Buffer.alloc(1)])), DamagedIndexError);
  },
);

testInFolder(
  "verify finds a bad page of an index that it cannot load, and a change passes it on",
  async (folder) => {
    for (const ram of [undefined, TINY.ram]) {
      folder.write("in.csv", tableOf(6000));
      await buildIndex(folder.at("in.csv"), folder.at("index"), { ram });
      const bytes = folder.read("index");
      bytes[Buffer.from(bytes).indexOf("name<5990>")] ^= 1;
      folder.write("index", bytes);
      if (ram) await deleteFromIndex(folder.at("index"), { keys: [1] });
      using index = await openIndex(folder.at("index"), TINY);
      await assert.rejects(index.verify(), /is damaged: the page at byte \d+ fails its checksum/);
    }
  },
);

testInFolder(
  "a change builds only the shards that it touches, and leaves no deleted text",
  async (folder) => {
    const path = await sharded(folder);
    const stamps = () =>
      IndexFile.open(folder.read("index")).table.directory.shards.map(({ stamp }) => stamp);
    const before = stamps();
    using reader = await openIndex(path, TINY);
    await deleteFromIndex(path, { keys: [1500], ...TINY });
    assert.equal(stamps().filter((stamp) => !before.includes(stamp)).length, 1);
    assert.deepEqual(
      ["<1500>", "<1501>"].map((text) => Buffer.from(folder.read("index")).includes(text)),
      [false, true],
    );
    assert.deepEqual(reader.find(1500).row, ["1500", "name<1500>"]);

    folder.write("one.csv", tableOf(1, 9000));
    for (let i = 0; i < 20; i++) await insertIntoIndex(path, folder.at("one.csv"), TINY);
    assert.ok(stamps().length <= before.length + 1, "each insert has left a small shard");
  },
);

testInFolder(
  "refresh goes over to another file, and keeps the old one if that fails",
  async (folder) => {
    const path = await sharded(folder);
    using index = await openIndex(path);
    assert.equal(await index.refresh(), false);
    const listing = index.range();
    listing.next();

    folder.write("in.csv", "code,town\nA,Bern\n");
    await buildIndex(folder.at("in.csv"), path, { key: "code" });
    assert.equal(await index.refresh(), true);
    assert.deepEqual([index.size, index.columns, index.find("A").row], [1, ["code", "town"], [
      "A",
      "Bern",
    ]]);
    assert.equal([...listing].length, 2999);

    await index.load();
    await buildIndex(folder.at("in.csv"), path, { key: "code" });
    assert.equal(await index.refresh(), true);
    const bytes = folder.read("index");
    Deno.removeSync(path);
    await assert.rejects(index.refresh(), FileError);
    folder.write("index", bytes.with(-1, bytes.at(-1) ^ 1));
    await assert.rejects(index.refresh(), DamagedIndexError);
    assert.deepEqual(index.find("A").row, ["A", "Bern"]);

    const view = await openIndex(await index.share());
    await assert.rejects(view.refresh(), /cannot refresh a snapshot/);
    await sharded(folder);
    assert.equal(await index.refresh(), true);
    assert.deepEqual([index.size, view.size, (await openIndex(await index.share())).size], [
      3000,
      1,
      3000,
    ]);
  },
);

testInFolder(
  "the commands take --ram, need no other permission, and count a lookup's pages",
  async (folder) => {
    await folder.build("t", tableOf(20_000), "--ram 1MB");
    const [{ shards }] = await folder.json("stats --ram 1MB");
    assert.ok(shards > 1);
    const explained = await folder.json("lookup --explain --ram 1MB 77 77 19000");
    assert.deepEqual(explained.map(({ matches }) => matches[0].row[1]), [
      "name<77>",
      "name<77>",
      "name<19000>",
    ]);
    // The key's block, where its row ends, and the row.
    assert.deepEqual(explained.map(({ explain }) => explain.pages), [3, 3, 3]);
    assert.deepEqual(await folder.lines("range --gte 19998 --ram 1MB"), [
      "19998\tname<19998>",
      "19999\tname<19999>",
    ]);
    await folder.lines("insert - --ram 1MB --temp .", "id,name\n5,new\n");
    await folder.lines("delete --lt 5 --ram 1MB");
    assert.deepEqual(await folder.lines("join - --all --ram 1MB --threads 2", "id\n5\n"), [
      "id,id_2,name",
      "5,5,name<5>",
      "5,5,new",
    ]);
    assert.deepEqual(await folder.lines("verify --ram 1MB"), ["t.carmi is sound: 19,996 entries."]);
    assert.match((await folder.lines("stats --html -")).join(), /one shard/);
    assert.equal((await folder.json("bench"))[0].entries, 19_996);
    assert.match(
      (await folder.carmi("verify --ram 256")).err,
      /It must be a size of 64KiB or more/,
    );
  },
);

testInFolder("shards that other threads build have the same bytes", async (folder) => {
  const { table } = IndexFile.open(Deno.readFileSync(await sharded(folder)));
  const { keyType, origin, recipe, size: entries } = table;
  const crew = crewFor([], { threads: 3 });
  const written = async (threads) => {
    const writing = { ram: new Ram(), shardWeight: 9000, ...threads };
    const writer = new ShardWriter({ keyType, origin, recipe, entries }, writing);
    const parts = [];
    for (const portion of portionsOf(table)) {
      parts.push(...await Array.fromAsync(writer.add(portion)));
    }
    return Buffer.concat([...parts, ...await Array.fromAsync(writer.finish())]);
  };
  assert.ok((await written(sendingTo(crew)).finally(() => crew.stop())).equals(await written()));
});
