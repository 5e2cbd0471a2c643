import assert from "node:assert/strict";
import { CarmiMap, loadIndex, saveIndex } from "../../mod.ts";
import { sosd } from "../support/input.js";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

testInFolder(
  "bad input gets a short message and exit 2, and leaves the index as it was",
  async (folder) => {
    await folder.build("keys", "1\n2\n");
    const bytes = folder.read("keys.carmi");
    const files = {
      "good.csv": "1\n",
      "empty.csv": "",
      "nan.csv": "1\nNaN\n",
      "cut.bin": sosd(BigUint64Array.of(5n, 6n), 3),
      "costs.json": "{",
      "damaged": bytes.with(bytes.length - 100, bytes.at(-100) ^ 1),
    };
    for (const name in files) folder.write(name, files[name]);
    const build = (flags) => `build -o keys.carmi ${flags}`;
    Deno.mkdirSync(folder.at("none"));
    const faults = {
      [build("missing.csv")]: /cannot read missing.csv: no such file/,
      [build("none")]: /it is a folder with no data files/,
      [build("empty.csv")]: /empty.csv: it is empty/,
      [build("nan.csv")]: /nan.csv, line 2/,
      [build("cut.bin")]: /cut off/,
      [build("good.csv --lambda -1")]: /--lambda.*0 or more/,
      [build("good.csv --lambda 1 --max-memory 1GB")]: /cannot be used with/,
      [build("good.csv --costs paper --max-memory 10")]: /smallest possible index takes \d+ bytes/,
      [build("good.csv --costs costs.json")]: /costs.json: it is not a cost table/,
      [build("good.csv --leaf-capacity 1000")]: /must be a whole number from 2 to 112/,
      "build good.csv -o good.csv": /would replace the input/,
      "build good.csv -o nowhere/keys.carmi": /cannot write nowhere/,
      "lookup damaged 1": /damaged is damaged: the page at byte \d+ fails its checksum/,
      "verify damaged": /is damaged/,
      "stats good.csv": /not a carmi index/,
      "lookup abc": /"abc" is not a number/,
      "lookup": /give some keys/,
      "lookup 1 --within 2": /needs --floor or --ceiling/,
      "range --escape-formulas": /needs --csv/,
      "join": /name the file/,
      "lookup 1 --floor --ceiling": /cannot be used with/,
      "insert other.carmi good.csv": /cannot read other.carmi/,
      "generate pareto 5 -o x": /one of uniform/,
      "frobnicate": /unknown command/,
    };
    for (const [line, words] of Object.entries(faults)) {
      const { code, out, err } = await folder.carmi(line);
      assert.deepEqual([code, out], [2, ""], line);
      assert.match(err, words);
      assert.ok(err.startsWith("carmi: ") && err.split("\n").length <= 4, err);
    }
    assert.deepEqual([folder.read("keys.carmi"), folder.list()], [
      bytes,
      [...Object.keys(files), "keys.carmi", "none"].sort(),
    ]);
    folder.write("second.carmi", bytes);
    assert.match(
      (await folder.carmi("stats")).err,
      /several indexes in this folder: keys.carmi, second.carmi/,
    );
  },
);

testInFolder("a closed pipe ends quietly", async (folder) => {
  await folder.build("keys", times(100_000, (i) => i).join("\n"));
  assert.equal(
    await folder.shell(`${folder.commandOf("range").join(" ")} 2>errors | head -1; cat errors`),
    "0\t0\n",
  );
}, { needs: ["bash"] });

testInFolder("writers at the same time lose no update", async (folder) => {
  await folder.build("keys", times(50_000, (i) => 10 + i).join("\n"));
  await Promise.all(times(6, (i) => folder.lines("insert -", `${i}\n`)));
  assert.deepEqual([await folder.lines("range --lt 10 --count"), folder.list()], [["6"], [
    "keys.carmi",
  ]]);
});

testInFolder(
  "a build that is killed while it writes leaves the old index, and the next run tidies up",
  async (folder) => {
    await folder.build("keys", "1\n");
    await folder.lines("generate uniform 3M -o keys.bin");
    const bytes = folder.read("keys.carmi");
    const child = folder.spawn(folder.commandOf("build keys.bin --costs paper"));
    const sizeOf = (name) => {
      try {
        return Deno.statSync(folder.at(name)).size;
      } catch {
        return 0;
      }
    };
    const isWriting = () => folder.list().some((name) => name.endsWith(".tmp") && sizeOf(name) > 0);
    for (const deadline = Date.now() + 60_000; !isWriting();) assert.ok(Date.now() < deadline);
    child.kill("SIGKILL");
    await child.stdin.close();
    await child.output();
    assert.deepEqual([folder.read("keys.carmi"), isWriting()], [bytes, true]);
    await folder.lines("insert -", "2\n");
    assert.deepEqual([await folder.lines("range"), folder.list()], [["1\t0", "2\t1"], [
      "keys.bin",
      "keys.carmi",
    ]]);
  },
);

testInFolder("a save follows a symbolic link and keeps the file's permissions", async (folder) => {
  folder.write("real", "old");
  Deno.chmodSync(folder.at("real"), 0o600);
  Deno.symlinkSync(folder.at("real"), folder.at("link"));
  await saveIndex(folder.at("link"), CarmiMap.from(Uint32Array.of(4)));
  assert.equal((await loadIndex(new URL(`file://${folder.at("real")}`))).get(4), 0);
  assert.deepEqual([
    Deno.statSync(folder.at("real")).mode & 0o777,
    Deno.lstatSync(folder.at("link")).isSymlink,
  ], [0o600, true]);
});

testInFolder("no flag is passed over in silence", async (folder) => {
  folder.write("quotes.csv", "time,symbol\n2024-03-01,AAPL\n2024-03-01,MSFT\n");
  const build = "build quotes.csv --costs paper";
  const twice = await folder.carmi(`${build} --key symbol --key time`);
  assert.ok(twice.code === 2 && /both --key "symbol" and --key "time"/.test(twice.err), twice.err);
  const warned = [
    [`${build} --external --growth 0`, /--growth has no effect/],
    [
      `${build} --key time --key time --lambda 1 --lambda 2`,
      /^[^\n]*both --lambda "1" and --lambda "2"[^]*λ 2,/,
    ],
    ["lookup 2024-03-01 --key time", /--key has no effect/],
    ["range --decimal ,", /--decimal has no effect/],
    ["join quotes.csv", /2 rows had several matches, and got the first/],
  ];
  for (const [line, warning] of warned) {
    const { code, err } = await folder.carmi(line);
    assert.ok(code === 0 && warning.test(err), `${line}\n${err}`);
  }
  assert.equal((await folder.carmi("delete --gte 2025-01-01 --gte 2020-01-01")).code, 2);
});
