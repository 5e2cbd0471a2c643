import assert from "node:assert/strict";
import { sosd } from "../support/input.js";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const RATES = "date,rate\n2024-03-01,1.08\n2024-03-04,1.09\n2024-03-05,1.10\n";
const TRADES = "id,traded_at,qty\n1,2024-02-28 09:00,5\n2,2024-03-01 10:30,7\n" +
  "3,2024-03-03 12:00,1\n4,,3\n5,2024-09-05 08:00,2\n";
const RANGES = "192.0.2.0,192.0.2.255,AA\n192.0.2.64,192.0.2.71,BB\n203.0.113.0,203.0.113.255,CC\n";

testInFolder("each trade gets the latest rate, if that is recent", async (folder) => {
  await folder.build("fx", RATES);
  folder.write("trades.csv", TRADES);
  const line = "join trades.csv --key traded_at --floor --within 3d";
  const { code, out, err } = await folder.carmi(line);
  assert.deepEqual([code, ...out.split("\n")], [
    0,
    "id,traded_at,qty,date,rate",
    "1,2024-02-28 09:00,5,,",
    "2,2024-03-01 10:30,7,2024-03-01,1.08",
    "3,2024-03-03 12:00,1,2024-03-01,1.08",
    "4,,3,,",
    "5,2024-09-05 08:00,2,,",
    "",
  ]);
  assert.match(err, /5 rows by column "traded_at": 2 matched.*\n1 row has an empty .* line 5/);
  assert.deepEqual(await folder.lines(`${line} -o rated.csv`), []);
  assert.equal(new TextDecoder().decode(folder.read("rated.csv")), out);
  const rates = (await folder.json(line)).map(({ rate }) => rate);
  assert.deepEqual(rates, [null, "1.08", "1.08", null, null]);
  assert.match((await folder.carmi(`${line} -o trades.csv`)).err, /would replace the input/);
});

testInFolder(
  "join takes JSON, binary keys, and tables with no header or no rows",
  async (folder) => {
    await folder.build("ranges", RANGES, "--end 2");
    const narrow = "192.0.2.64,192.0.2.71,BB";
    assert.deepEqual(
      await folder.lines("join -", '{"n":1,"ip":"192.0.2.65"}\n{"n":2,"ip":null}\n'),
      [
        "n,ip,start,end,column3",
        `1,192.0.2.65,${narrow}`,
        "2,,,,",
      ],
    );
    assert.deepEqual(await folder.lines("join -", sosd(Uint32Array.of(0xc0000241))), [
      `192.0.2.65,${narrow}`,
    ]);
    assert.deepEqual(await folder.json("join -", "127.0.0.1\n\n192.0.2.65\n"), [
      ["127.0.0.1", null, null, null],
      ["", null, null, null],
      ["192.0.2.65", ...narrow.split(",")],
    ]);
    assert.deepEqual(await folder.lines("join - --key ip", "ip,End\n"), [
      "ip,End,start,end_2,column3",
    ]);
  },
);

for (const command of ["join", "lookup --from", "join --threads 2", "lookup --threads 3 --from"]) {
  testInFolder(`${command} answers each line of a slow pipe as it arrives`, async (folder) => {
    await folder.build("ranges", RANGES, "--end 2");
    const child = folder.spawn(folder.commandOf(`${command} - --key ip`));
    const input = child.stdin.getWriter();
    const output = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
    const exchange = async (line, ending) => {
      await input.write(new TextEncoder().encode(line));
      for (let text = ""; !text.endsWith(ending);) {
        const { done, value } = await output.read();
        assert.ok(!done, text);
        text += value;
      }
    };
    await exchange("n,ip\n1,192.0.2.65\n", "BB\n");
    await exchange("2,192.0.2.1\n3,203.", "AA\n");
    await exchange("0.113.9\n", "CC\n");
    await input.close();
    await Promise.all([output.read(), child.stderr.pipeTo(new WritableStream())]);
    assert.equal((await child.status).code, 0);
  });
}

testInFolder(
  "a long list of keys is answered as single ones are, up to a bad one",
  async (folder) => {
    await folder.build("rows", "id;name\n1;a\n3;b,c\n3;d\n");
    const answers = ["", "1,1,a", "2,1,a", '3,3,"b,c"\n3,3,d', '3.5,3,"b,c"\n3.5,3,d'];
    const keys = times(40_000, (i) => ["0", "1", " 2", '"3"', "3.5"][i % 5]).join("\r\n");
    const { code, out } = await folder.carmi("lookup --floor --csv --from -", keys);
    const lines = times(40_000, (i) => answers[i % 5]).filter(Boolean);
    assert.ok(code === 1 && out === `query,id,name\n${lines.join("\n")}\n`);
    const bad = await folder.carmi("lookup --from -", `${keys}\nx\n${keys}`);
    assert.ok(bad.code === 2 && /line 40001.*"x" is not a number/.test(bad.err), bad.err);
  },
);

testInFolder(
  "CSV reads back as the same cells, unless formulas are to stay text",
  async (folder) => {
    const table = 'id,note\n1,C:\\new\n2,"C:\new"\n3,"""Big"" Al"\n4,"  padded  "\n';
    await folder.build("first", table);
    const { out } = await folder.carmi("range --csv");
    await folder.build("second", out);
    assert.equal(out, table);
    assert.deepEqual((await folder.json("range second.carmi")).map(({ row }) => row[1]), [
      "C:\\new",
      "C:\new",
      '"Big" Al',
      "  padded  ",
    ]);

    assert.deepEqual(await folder.lines("lookup first.carmi --csv --from -", "id\n"), ["id,note"]);

    await folder.build("sums", "id,=sum\n-1,@a\n2,-2+3\n");
    const inert = ["id,'=sum", "-1,'@a", "2,'-2+3"];
    assert.deepEqual(await folder.lines("range sums.carmi --csv --escape-formulas"), inert);
    assert.deepEqual(await folder.lines("lookup sums.carmi -1 2 --csv --escape-formulas"), inert);
    assert.deepEqual(await folder.lines("join sums.carmi - --escape-formulas", "id,f\n2,=A1\n"), [
      "id,f,id_2,'=sum",
      "2,'=A1,2,'-2+3",
    ]);
  },
);

testInFolder("a terminal sees a join's progress, and no escape code", async (folder) => {
  await folder.build("rows", "id,name\n1,\x1b[2Jb\n");
  // The second row comes a while after the first is answered, however long the start takes.
  const slowly = "(echo 1; until grep -q ^1,1 screen; do sleep 0.1; done; sleep 0.2; echo 1)";
  const join = folder.commandOf("join -").join(" ");
  const shown = await folder.shell(`TERM=dumb script -qefc '${slowly} | ${join}' screen`);
  assert.match(shown, /Joining: \d rows?[^]*Joined 2 rows/);
  assert.ok(shown.includes("\\u001b[2Jb") && !shown.includes("\x1b"));
}, { needs: ["script"] });
