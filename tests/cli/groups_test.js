import assert from "node:assert/strict";
import { buildIndex, deleteFromIndex, joinTable, openIndex } from "../../files.ts";
import { indexOf, joined } from "../jobs/support.js";
import { testInFolder } from "../support/processes.js";
import { SAMPLE_TABLES } from "../support/sample_tables.js";

const QUOTES = SAMPLE_TABLES.groups;
const TRADES = "time,symbol,qty\n2024-03-01T10:00:02Z,AAPL,10\n2024-03-01T10:00:04Z,MSFT,5\n" +
  "2024-03-01T10:00:00Z,MSFT,7\n";

testInFolder("the commands keep to a group", async (folder) => {
  await folder.build("quotes", QUOTES.text, "--by symbol --key time --columns bid");
  folder.write("trades.csv", TRADES);
  assert.deepEqual(await folder.lines("join trades.csv --floor"), [
    "time,symbol,qty,bid",
    "2024-03-01T10:00:02Z,AAPL,10,180.1",
    "2024-03-01T10:00:04Z,MSFT,5,410.2",
    "2024-03-01T10:00:00Z,MSFT,7,",
  ]);
  assert.deepEqual((await folder.lines("join trades.csv --floor --columns time,1")).slice(0, 2), [
    "time,symbol,qty,time_2,bid",
    "2024-03-01T10:00:02Z,AAPL,10,2024-03-01T10:00:00Z,180.1",
  ]);
  assert.deepEqual(await folder.lines("range --in MSFT --csv"), [
    "symbol,time,bid",
    "MSFT,2024-03-01T10:00:01Z,410.2",
  ]);
  assert.deepEqual(await folder.lines("lookup --in AAPL 2024-03-01T10:00:02Z --nearest"), [
    "2024-03-01T10:00:02Z\tAAPL\t2024-03-01T10:00:03Z\t180.3",
  ]);
  const { out, code } = await folder.carmi("lookup --from trades.csv --ceiling --json --explain");
  const bids = out.trim().split("\n").map((line) => JSON.parse(line).matches[0]?.row[0]);
  assert.deepEqual([code, bids], [1, ["180.3", undefined, "410.2"]]);
  assert.match(
    (await folder.carmi("lookup 2024-03-01")).err,
    /groups by "symbol", so it takes --in once/,
  );
  const facts = (await folder.lines("stats --html report.html")).join("\n");
  assert.match(facts, /time \(key\), symbol \(group\), bid\n.*bid\ngroups +2\n/);
  await folder.lines("delete --in AAPL");
  assert.deepEqual(await folder.lines("range --count"), ["1"]);
});

testInFolder("a group may have several columns", async (folder) => {
  await folder.build(
    "plans",
    SAMPLE_TABLES["groups-open"].text,
    "--by a --by b --key from --end to --open-ends",
  );
  assert.deepEqual(await folder.carmi("lookup --in x --in y 99"), {
    code: 0,
    out: "99\tx\ty\t2.5\t\tnew\n",
    err: "",
  });
  await folder.lines("delete --in x --in y -1.5");
  assert.deepEqual(await folder.lines("range --in x --lt 7 --count"), ["1"]);
});

testInFolder("positions find their intervals by chromosome", async (folder) => {
  folder.write("genes.bed", SAMPLE_TABLES["groups-exclusive"].text);
  folder.write("pos.tsv", "chrom\tpos\nchr1\t160\nchr1\t200\nchr3\t120\n");
  await folder.lines("build genes.bed --by 1 --key 2 --end 3 --end-exclusive");
  const join = "join pos.tsv --by chrom --key pos";
  assert.deepEqual(await folder.lines(`${join} --columns 4 --all`), [
    "chrom,pos,column4",
    "chr1,160,geneA",
    "chr1,200,geneB",
    "chr3,120,",
  ]);
  assert.deepEqual(await folder.lines(`${join} --unmatched`), ["chrom,pos", "chr3,120"]);
});

testInFolder(
  "flags that contradict each other are refused, and others are named",
  async (folder) => {
    const index = await indexOf(folder, QUOTES.text, QUOTES.options);
    const [table, other] = [folder.at("entries.csv"), folder.at("other.carmi")];
    const builds = [
      [{ endExclusive: true }, /`endExclusive` needs `end`/],
      [{ openEnds: true }, /`openEnds` needs `end`/],
      [{ prefixes: true, end: 2 }, /`prefixes` or `end`, not both/],
      [{ prefixes: true, type: "u32" }, /leave `type` out/],
      [{ columns: [1], value: 3 }, /`columns` or `value`/],
      [{ columns: ["ask"] }, /no column "ask"/],
      [{ by: [2], external: true }, /`by` or `external`/],
      [{ by: [1], key: 1 }, /the same column/],
      [{ by: "symbol" }, /by must be an array/],
    ];
    for (const [options, message] of builds) {
      await assert.rejects(
        buildIndex(table, other, options),
        message,
      );
    }
    const joins = [
      [{ strict: true }, /`strict` needs `floor` or `ceiling`/],
      [{ nearest: true, strict: true }, /`strict` needs/],
      [{ nearest: true, ceiling: true }, /not both/],
      [{ matched: true, unmatched: true }, /not both/],
      [{ all: true, unmatched: true }, /not both/],
      [{ columns: ["bid"], unmatched: true }, /not both/],
      [{ typed: true }, /`typed` needs `json`/],
      [{ typed: true, json: true }, /is for a table of JSON/],
      [{ by: [2], in: ["AAPL"] }, /not both/],
      [{ by: [2, 3] }, /takes `by` once, not 2/],
    ];
    for (const [options, message] of joins) {
      await assert.rejects(
        joinTable(index, table, () => {}, options),
        message,
      );
    }
    await assert.rejects(
      joined(folder, "time,ticker\n2024-03-01,AAPL\n"),
      /no one column "symbol"[^]*`by`/,
    );
    await assert.rejects(deleteFromIndex(index, { keys: ["2024-03-01"] }), /takes `in` once/);

    await assert.rejects(indexOf(folder, SAMPLE_TABLES.open.text, { end: "to" }), /`openEnds`/);
    using plain = await openIndex(await indexOf(folder, "a\nb\n", { type: "text" }));
    assert.throws(() => plain.find("a", { in: ["x"] }), /built without `by`/);
    assert.throws(() => plain.find("a", { nearest: true }), /no distance/);
  },
);

testInFolder("a join of many matches goes out in pieces", async (folder) => {
  const rows = Array.from({ length: 3000 }, (_, i) => `${i},${9000 - i},${"x".repeat(40)}${i}\n`);
  const index = await indexOf(folder, `from,to,name\n${rows.join("")}`, { end: "to" });
  folder.write("table.csv", `at\n${"4000\n".repeat(100)}`);
  let [lines, longest] = [0, 0];
  await joinTable(index, folder.at("table.csv"), (bytes) => {
    longest = Math.max(longest, bytes.length);
    for (let at = -1; (at = bytes.indexOf(10, at + 1)) >= 0;) lines++;
  }, { all: true });
  assert.deepEqual([lines, longest < 5e6], [300_001, true]);
});
