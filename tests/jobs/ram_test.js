// Every kind of index under a tiny `ram`, against the same one in memory.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { tableFromArrays, tableToIPC } from "npm:@uwdata/flechette@2.8.1";
import {
  buildIndex,
  deleteFromIndex,
  insertIntoIndex,
  joinTable,
  openIndex,
  OutOfMemoryError,
} from "../../files.ts";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { withIndexFile } from "../../lib/jobs/common/paths.ts";
import { lookUp } from "../../lib/jobs/lookup.ts";
import { loadIndex } from "../../mod.ts";
import { times } from "../support/keys.js";
import { PROJECT, testInFolder } from "../support/processes.js";
import { csvOf } from "./support.js";

const TINY = { ram: "64KiB" };
const ROWS = 2000;

const hex = (number, digits) => number.toString(16).padStart(digits, "0");
const day = (ms) => new Date(ms).toISOString();

/** `keyOf` takes a whole number below 10,000. */
const KINDS = {
  "whole numbers": { keyOf: (n) => `${n * n}` },
  "a few keys, each in many shards": { keyOf: (n) => `${n % 4}` },
  "doubles with values": { keyOf: (n) => `${(n - 5000) / 8}`, options: { value: "amount" } },
  "positions": { keyOf: (n) => `${n % 900}`, columns: 1 },
  "the external form": { keyOf: (n) => `${n % 2000}`, columns: 1, options: { external: true } },
  "external rows": { keyOf: (n) => `${n}`, options: { external: true } },
  "times": { keyOf: (n) => day(1.7e12 + n * 1001), options: { columns: ["name"] } },
  "IPv4": { keyOf: (n) => `10.${n % 7}.${n >> 6}.${n % 64}` },
  "UUIDs": { keyOf: (n) => `${hex(n * 400_009, 8)}-0000-4000-8000-${hex(n, 12)}` },
  "text": {
    keyOf: (n) => `/usr/é${n % 13}/${"x".repeat(n % 40)}${n % 1500}`,
    options: { type: "text" },
  },
  "groups of numbers": { keyOf: (n) => `${n % 700}`, groups: 5 },
  "a group for nearly each row": { keyOf: (n) => `${n}`, groups: 4000 },
  "groups of text": { keyOf: (n) => `k${n % 300}`, groups: 3, options: { type: "text" } },
  "no prefetch, and a λ": {
    keyOf: (n) => `${n ** 3}`,
    options: {
      prefetch: false,
      lambda: 5,
      blockBytes: 128,
      partitionEntries: 100,
      rootTypes: ["plr"],
    },
  },
};

/** The job is refused with little memory, and works with what its error asks for. */
async function needed(job) {
  const error = await job(TINY).then(() => assert.fail("it was not refused"), (error) => error);
  assert.ok(error instanceof OutOfMemoryError, error);
  return await job({ ram: /Use `ram: "(.*)"` or more/.exec(error.message)[1] });
}

function drawer({ keyOf, groups = 1, columns = 4 }) {
  const random = seededRandom(22);
  const pick = (count) => Math.floor(random() * count);
  let row = 0;
  const draw = () => [
    keyOf(pick(10_000)),
    `g${pick(groups)}`,
    `name ${row++}, "${"n".repeat(pick(30))}"`,
    pick(99),
  ];
  const tableOf = (rows) =>
    csvOf([["key", "g", "name", "amount"], ...rows].map((row) => row.slice(0, columns)));
  return { draw, tableOf };
}

async function joinOf(path, table, options) {
  let text = "";
  const decoder = new TextDecoder();
  const summary = await joinTable(
    path,
    table,
    (bytes) => text += decoder.decode(bytes, { stream: true }),
    options,
  );
  return { text, summary };
}

function answersOf(index, queries, hasGroups) {
  const { entries, distinctKeys, groups, keyType, valueType } = index.stats();
  const ways = [{}, { floor: true }, { ceiling: true }, { floor: true, strict: true }];
  const asked = ([key, group]) => [key, { in: hasGroups ? [group] : undefined }];
  return {
    facts: { entries, distinctKeys, groups, keyType, valueType, columns: index.columns },
    // Lookups in other shards come between the steps of a scan.
    all: Array.from(
      index.range(),
      (found, i) => (i % 9 || index.find(...asked(queries[i % queries.length])), found),
    ),
    asked: queries.map(([key, group]) => {
      const where = { in: hasGroups ? [group] : undefined };
      return [
        ways.map((
          way,
        ) => [index.find(key, { ...way, ...where }), index.findMany([key], { ...way, ...where })]),
        index.findAll(key, where).length,
        [index.count({ ...where, gt: key }), index.count({ ...where, lte: key, limit: 1000 })],
        [...index.range({ ...where, lt: key, reverse: true, limit: 7 })],
      ];
    }),
  };
}

/** Each is read page by page, loaded, and as a snapshot. */
async function assertAlike(whole, others, queries, hasGroups) {
  using model = await openIndex(whole);
  await model.load();
  const expected = answersOf(model, queries, hasGroups);
  for (const path of others) {
    using paged = await openIndex(path, TINY);
    assert.deepEqual(answersOf(paged, queries, hasGroups), expected);
    await paged.verify();
    using roomy = await openIndex(path);
    assert.deepEqual(answersOf(await openIndex(await roomy.share()), queries, hasGroups), expected);
    await roomy.verify();
  }
}

for (const [name, kind] of Object.entries(KINDS)) {
  const hasGroups = kind.groups !== undefined;
  const options = { key: "key", by: hasGroups ? ["g"] : undefined, ...kind.options };

  testInFolder(`${name}: a tiny ram gives the same answers`, async (folder) => {
    const { draw, tableOf } = drawer(kind);
    const [input, table, whole, shards, piped] = ["in.csv", "table.csv", "whole", "shards", "piped"]
      .map((name) => folder.at(name));
    const rows = times(ROWS, draw);
    folder.write("in.csv", tableOf(rows));
    const [expected, built] = [
      await buildIndex(input, whole, options),
      await buildIndex(input, shards, { ...options, ...TINY }),
    ];
    assert.deepEqual({ ...built, stats: 0 }, { ...expected, stats: 0 });
    assert.ok(built.stats.shards > 4 && expected.stats.shards === undefined);
    const queries = [...times(20, draw), ...rows.slice(0, 20)];
    await assertAlike(whole, [whole, shards], queries, hasGroups);

    // Other pieces and other runs, and yet the same bytes.
    folder.write("a.csv.gz", gzipSync(tableOf(rows.slice(0, 777))));
    folder.write("b.csv", tableOf(rows.slice(777)));
    await buildIndex([folder.at("a.csv.gz"), folder.at("b.csv")], piped, { ...options, ...TINY });
    assert.deepEqual(folder.read("piped"), folder.read("shards"));

    folder.write("table.csv", tableOf([...times(600, draw), ...rows.slice(0, 600)]));
    const joined = await joinOf(whole, table, { key: "key", floor: true });
    for (const way of [TINY, {}]) {
      assert.deepEqual(await joinOf(shards, table, { key: "key", floor: true, ...way }), joined);
    }
    const [one, other] = await Promise.all([whole, shards].map((path) => loadIndex(path)));
    const entriesOf = (map) => Array.from(map, ([key, value]) => [key, map.row(value) ?? value]);
    assert.deepEqual(entriesOf(other), entriesOf(one));
  });

  testInFolder(`${name}: changes under a tiny ram do what they do in memory`, async (folder) => {
    const { draw, tableOf } = drawer(kind);
    const [input, whole, ...others] = ["in.csv", "whole", "shards", "divided later"].map((name) =>
      folder.at(name)
    );
    const rows = times(ROWS / 2, draw);
    folder.write("in.csv", tableOf(rows));
    for (const path of [whole, others[1]]) await buildIndex(input, path, options);
    await buildIndex(input, others[0], { ...options, ...TINY });
    const inGroup = ([, group]) => hasGroups ? [group] : undefined;
    const withFile = (rows, change) => (path, ram) => {
      folder.write("in.csv", tableOf(rows));
      return change(path, ram);
    };
    const insert = (rows, replace) =>
      withFile(rows, (path, ram) => insertIntoIndex(path, input, { replace, ...ram }));
    const remove = (what) => (path, ram) => deleteFromIndex(path, { ...what, ...ram });
    const steps = [
      insert([draw()]),
      insert([...times(ROWS / 2, draw), ...rows.slice(0, 9)]),
      remove({ keys: [rows[0][0]], in: inGroup(rows[0]) }),
      remove({ keys: [rows[0][0]], in: inGroup(rows[0]) }),
      insert(rows.slice(5, 8), true),
      remove({ gt: rows[1][0], lt: rows[2][0] }),
      remove({ gt: rows[2][0], lte: rows[1][0] }),
      insert(times(ROWS / 2, draw), true),
      withFile(
        times(700, draw),
        (path, ram) => deleteFromIndex(path, { from: input, key: "key", ...ram }),
      ),
      remove({ gte: rows[3][0] }),
      remove({ lte: rows[3][0] }),
      insert(rows),
    ];
    for (const [step, change] of steps.entries()) {
      const summary = await change(whole, {});
      // Room enough for a change does not undo the shards.
      assert.deepEqual(
        await change(others[0], step % 3 === 2 ? {} : TINY),
        summary,
        `step ${step}`,
      );
      assert.deepEqual(await change(others[1], TINY), summary, `step ${step}`);
      if (step % 4 > 0 && step % 4 < 3) continue;
      await assertAlike(whole, others, [...times(3, draw), ...rows.slice(0, 6)], hasGroups);
    }
  });
}

const filler = (make) => times(9000, make).join("\n");

/** Tables whose last rows change how their first are read, or what is said of them. */
const LATE = {
  "a negative number": [`k,v\n${filler((i) => `${i},a`)}\n-1,b`],
  "a fraction": [`k,v\n${filler((i) => `${i},a`)}\n0.5,b`],
  "128 bits": [`k,v\n18446744073709551615,c\n${filler((i) => `${i},a`)}\n${2n ** 100n},b`],
  "no type for all": [`k,v\n18446744073709551615,c\n${filler((i) => `${i},a`)}\n0.5,b`],
  "a decimal comma": [`k;v\n${filler((i) => `${1 + i % 900}.${100 + i % 899};a`)}\n1,5;b`],
  "a decimal point": [`k;v\n${filler((i) => `${1 + i % 900}.${100 + i % 899};a`)}\n1.5;b`],
  "a month first": [
    `k,v\n${filler((i) => `0${1 + i % 9}/0${1 + i % 7}/${1950 + i % 70},a`)}\n01/31/2024,b`,
  ],
  "no order of dates": [`k,v\n${filler((i) => `0${1 + i % 9}/0${1 + i % 7}/${1950 + i % 70},a`)}`],
  "nanoseconds": [
    `k,v\n${filler((i) => `${day(i * 864e5).slice(0, 10)},a`)}\n2024-01-01 00:00:00.000000001,b`,
  ],
  "a year out of reach": [
    `k,v\n9999-12-31,z\n${filler((i) => `${day(i)},a`)}\n2024-01-01 00:00:00.000000001,b`,
    { skipInvalid: true },
  ],
  "an IPv6 address": [`k,v\n${filler((i) => `10.0.${i >> 8}.${i % 256},a`)}\n::1,b`],
  "bad rows, and positions": [`k\n${filler((i) => i % 700 === 5 ? "1x" : i)}`, {
    skipInvalid: true,
    type: "u32",
  }],
  "a bad row": [`k,v\n${filler((i) => `${i},"a\nb"`)}\n1x,b`],
  "lost digits": [`k,v\n0.12345678901234567891,a\n${filler((i) => `${i}.5,a`)}`],
  "a value of another type": [`k,v\n${filler((i) => `${i},${i}`)}\n7,-2.5`, { value: "v" }],
  "text that is mostly numbers": [
    `k,v\n${times(400, (i) => `x${i},a`).join("\n")}\n${filler((i) => `${i},a`)}`,
  ],
  "a footer": [`k,v,w\n${filler((i) => `key${i},a,b`)}\n(9000 rows),,`, { skipInvalid: true }],
};

async function outcomeOf(input, path, options) {
  try {
    const { stats, ...summary } = await buildIndex(input, path, options);
    using index = await openIndex(path);
    assert.equal(stats.shards > 1, options.ram !== undefined);
    return { summary, types: [stats.keyType, stats.valueType], entries: [...index.range()] };
  } catch (error) {
    if (error.name !== "InputError") throw error;
    return error.message;
  }
}

testInFolder("rows that are on disk already are read as the last rows decide", async (folder) => {
  let refusals = 0;
  for (const [name, [text, options]] of Object.entries(LATE)) {
    folder.write("in.csv", `${text}\n`);
    const expected = await outcomeOf(folder.at("in.csv"), folder.at("index"), { ...options });
    assert.deepEqual(
      await outcomeOf(folder.at("in.csv"), folder.at("index"), { ...options, ram: "200kB" }),
      expected,
      name,
    );
    if (typeof expected === "string") refusals++;
  }
  assert.equal(refusals, 4);
});

testInFolder("binary keys are read in pieces, from a file or a stream", async (folder) => {
  const random = seededRandom(3);
  const doubles = Float64Array.from(
    { length: 30_000 },
    (_, i) => i % 9000 === 8 ? NaN : Math.floor(random() * 1e4),
  );
  const counted = BigUint64Array.from(
    { length: 30_001 },
    (_, i) => BigInt(i === 0 ? 30_000 : i ** 2),
  );
  const files = {
    "float64.bin": [doubles, { format: "raw", skipInvalid: true }],
    "refused_float64.bin": [doubles.subarray(9), { format: "raw" }],
    "keys_uint64": [counted, {}],
    "wide_uint64": [counted, { type: "u128" }],
    "narrow_uint64": [counted.map((key, i) => i === 25_000 ? 2n ** 40n : key), { type: "u32" }],
    "cut_uint64": [counted.subarray(0, 20_000), {}],
  };
  for (const [name, [keys, options]] of Object.entries(files)) {
    const bytes = new Uint8Array(keys.slice().buffer);
    for (const [file, content] of [[name, bytes], [`${name}.gz`, gzipSync(bytes)]]) {
      folder.write(file, content);
      const outcome = (ram) =>
        outcomeOf(folder.at(file), folder.at("index"), { ...options, ...ram });
      assert.deepEqual(await outcome({ ram: "300kB" }), await outcome({}), file);
    }
  }
  await buildIndex(folder.at("keys_uint64"), folder.at("index"));
  const joined = await joinOf(folder.at("index"), folder.at("keys_uint64"), {});
  assert.equal(joined.summary.matched, 30_000);
  assert.deepEqual(await joinOf(folder.at("index"), folder.at("keys_uint64"), TINY), joined);
});

testInFolder("a budget and a workload hold for shards too", async (folder) => {
  folder.write("in.csv", filler((i) => i * i));
  folder.write("past.csv", times(50, (i) => `read,${i * i}\n`).join(""));
  const build = async (options) =>
    (await buildIndex(folder.at("in.csv"), folder.at("index"), { ram: "400kB", ...options })).stats;
  const usual = await build({ workload: folder.at("past.csv") });
  const { bytes, shards } = await build({ maxMemory: 0.9 * usual.bytes });
  assert.ok(shards > 1 && bytes <= 0.9 * usual.bytes);
  await assert.rejects(build({ maxMemory: 1000 }), /cannot build within 1000 bytes/);
});

testInFolder(
  "ranges are read within a tiny ram, and what cannot be says how much it needs",
  async (folder) => {
    const [input, path] = [folder.at("in.csv"), folder.at("index")];
    folder.write("in.csv", `from,to\n${filler((i) => `${i * 10},${i * 10 + i % 25}`)}\n`);
    const withIndex = (use) => async (ram) => {
      using index = await openIndex(path, ram);
      return await use(index);
    };
    await needed((ram) => buildIndex(input, path, { end: "to", ...ram }));
    const findSome = withIndex((index) => times(300, (i) => index.find(i * 301)));
    assert.deepEqual(await findSome(TINY), await findSome({}));
    await needed(withIndex((index) => index.load()));
    await needed(withIndex((index) => index.verify()));
    await needed(
      withIndex((index) => Promise.resolve().then(() => index.findAll(55, { all: true }))),
    );
    await needed((ram) => joinOf(path, input, { key: "from", all: true, ...ram }));
    await needed((ram) => deleteFromIndex(path, { keys: [10], ...ram }));
    await assert.rejects(openIndex(path, { ram: "lots" }), /ram must be a size/);
    await assert.rejects(buildIndex(input, path, { temp: input }), /`temp` must name a folder/);
  },
);

testInFolder("a row group or a batch that is too large says what it needs", async (folder) => {
  const path = folder.at("index");
  const column = new Float64Array(200_000);
  const columns = Object.fromEntries(times(24, (i) => [`c${i}`, column]));
  folder.write("plain.arrows", tableToIPC(tableFromArrays(columns), { format: "stream" }));
  const inputs = ["large-group.parquet", "large-batch.arrow"].map((name) =>
    `${PROJECT}/tests/fixtures/records/${name}`
  );
  for (const input of [...inputs, folder.at("plain.arrows")]) {
    const { stats } = await needed((ram) => buildIndex(input, path, { key: "c0", ...ram }));
    assert.equal(stats.entries, 200_000);
  }
  await assert.rejects(
    joinOf(path, inputs[0], { ram: "64MB" }),
    /large-group.parquet within 64MB: .*\n.*, or save it with smaller row groups/,
  );
  // Columns that are not read take nothing.
  await buildIndex(inputs[0], path, { key: "c0", value: "c1", ram: "16MB" });
});

testInFolder("the entries of one key go out in pieces, however many they are", async (folder) => {
  const [input, table, path] = ["in.csv", "table.csv", "index"].map((name) => folder.at(name));
  const names = times(3000, (i) => `${i}`.padEnd(1000, "x"));
  folder.write(
    "in.csv",
    `k,name\n6,before\n${names.map((name) => `7,${name}\n`).join("")}8,after\n`,
  );
  folder.write("table.csv", "k\n7\n9\n8\n");
  const textOf = (pieces) => {
    assert.ok(pieces.every(({ length }) => length < 1.1e6));
    return pieces.join("");
  };
  const decoder = new TextDecoder();
  for (const options of [{}, { type: "text" }, { external: true }, { ram: "1MB" }]) {
    await buildIndex(input, path, options);
    const lookup = (way) =>
      withIndexFile(path, TINY, async (file) => {
        const replies = lookUp(file, { keys: ["7", "9", "8"], ...way });
        return textOf(await Array.fromAsync(replies, ({ bytes }) => decoder.decode(bytes)));
      });
    assert.equal(await lookup({}), `${names.map((name) => `7\t${name}\n`).join("")}8\tafter\n`);
    const answers = (await lookup({ json: true })).trim().split("\n").map(JSON.parse);
    assert.deepEqual(answers.map(({ matches }) => matches.map(({ row }) => row[1])), [
      names,
      [],
      ["after"],
    ]);
    const pieces = [];
    const write = (bytes) => pieces.push(decoder.decode(bytes));
    const summary = await joinTable(path, table, write, { all: true, columns: ["name"], ...TINY });
    assert.equal(
      textOf(pieces),
      `k,name\n${names.map((name) => `7,${name}\n`).join("")}9,\n8,after\n`,
    );
    assert.deepEqual([summary.rows, summary.matched, summary.severalMatches], [3, 2, 1]);
  }
});
