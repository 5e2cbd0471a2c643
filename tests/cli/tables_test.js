// The commands on range tables and on wide keys, and their arguments.

import assert from "node:assert/strict";
import { testInFolder } from "../support/processes.js";

const RANGES = "low,high,name\n10,99,wide\n20,29,narrow\n200,299,far\n";

async function told(folder, line, input) {
  const { code, err } = await folder.carmi(line, input);
  assert.equal(code, 0, err);
  return err;
}

testInFolder("every command means something on a range table", async (folder) => {
  folder.write("bands.csv", RANGES);
  assert.match(await told(folder, "build bands.csv --costs paper"), /"low"[^]*--end 2/);
  assert.match(
    await told(folder, "build bands.csv --costs paper --end high"),
    /3 u64 ranges .* 1 overlapping[^]*"low".*"high"/,
  );
  assert.deepEqual(await folder.carmi("lookup 25 30 100"), {
    code: 1,
    out: "25\t20\t29\tnarrow\n30\t10\t99\twide\n",
    err: "No match for 100.\n",
  });
  assert.match((await folder.lines("lookup 25 --explain")).join("\n"), /narrow\n.*root[^]*in all/);
  assert.match(
    (await folder.lines("stats")).join("\n"),
    /columns +low \(key\), high \(end\), name\nranges +1 overlapping, resolved into 4 pieces/,
  );
  assert.match(await told(folder, "insert -", "20,29,again\n"), /That added 1 duplicate/);
  assert.match(await told(folder, "insert - --replace", "20,21,new\n"), /1 entry in place of 2/);
  assert.match(await told(folder, "delete --gt 20"), /Deleted 1 entry/);
  assert.deepEqual(await folder.lines("range --csv"), ["low,high,name", "10,99,wide", "20,21,new"]);
  assert.deepEqual(await folder.lines("verify"), ["bands.carmi is sound: 2 entries."]);
});

testInFolder(
  "a key of text may look like a file or a number, and is taken exactly",
  async (folder) => {
    folder.write("a.csv", "path,size\n/usr/bin,1\na.csv,2\n-5a,3\n");
    folder.write("b.csv", "path,size\n/usr/lib,4\n/usr,5\n");
    await folder.lines("build a.csv b.csv -o paths.carmi --costs paper");
    assert.deepEqual(await folder.lines("lookup /usr/bin -5a"), ["/usr/bin\t1", "-5a\t3"]);
    assert.deepEqual(await folder.lines("lookup a.csv"), ["a.csv\t2"]);
    assert.deepEqual(await folder.lines("lookup --from -", "/usr\na.csv\n"), [
      "/usr\t5",
      "a.csv\t2",
    ]);
    assert.deepEqual(await folder.lines("range --prefix /usr/"), ["/usr/bin\t1", "/usr/lib\t4"]);
    assert.deepEqual(await folder.lines("range --prefix -5"), ["-5a\t3"]);
    await folder.lines("delete --prefix /usr");
    Deno.renameSync(folder.at("paths.carmi"), folder.at("paths"));
    assert.match(
      (await folder.lines("lookup paths a.csv --explain")).join("\n"),
      /^a.csv[^]*in all/,
    );
    assert.deepEqual(await folder.lines("range paths --count"), ["2"]);
    assert.match(
      (await folder.carmi("build a.csv --external --costs paper")).err,
      /Leave --external/,
    );
  },
);

testInFolder("a delete never guesses its column", async (folder) => {
  await folder.build("stock", "sku,name\n101,Tea\n103,Milk\n");
  const doomed = "qty,SKU Code\n101,103\n";
  const { code, err } = await folder.carmi("delete --from -", doomed);
  assert.ok(code === 2 && err.includes("--key"), err);
  await folder.lines("delete --from - --key 2", doomed);
  assert.deepEqual(await folder.lines("range"), ["101\tTea"]);
});

testInFolder("files may have odd names, and - is standard output", async (folder) => {
  for (const name of ["-2024", "a\\b", "n".repeat(237)]) {
    folder.write(`${name}.csv`, "-1,a\n");
    await folder.lines(`build --costs paper -- ${name}.csv`);
    assert.deepEqual(await folder.lines(`lookup -- ${name}.carmi -1`), ["-1\ta"]);
  }
  const build = folder.commandOf("build -2024.csv --costs paper -o -").join(" ");
  await folder.shell(`${build} | cmp - ./-2024.carmi`);
  assert.match((await folder.carmi("stats -2024.carmi --html -")).out, /^<!doctype[^]*>\s*$/i);
  assert.ok(!folder.list().includes("-"));
}, { needs: ["bash", "cmp"] });
