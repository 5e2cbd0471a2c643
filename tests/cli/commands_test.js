import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { loadIndex, saveIndex } from "../../mod.ts";
import { sosd } from "../support/input.js";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const CITIES = "id,city,country\n7,Zürich,CH\n-3,Lyon,FR\n7,Bern,CH\n9007199254740993,Oslo,NO\n";

testInFolder("the main job: generate, profile, build, stats, lookup", async (folder) => {
  await folder.lines("generate lognormal 20k -o keys.bin --seed 3");
  const first = await folder.carmi("build keys.bin --lambda 0.03");
  assert.match(
    first.err,
    /running a quick profile[^]*20,000 u64 keys from \d+ to \d+, with 0 duplicates[^]*SOSD/,
  );
  const bytes = folder.read("keys.carmi");
  assert.doesNotMatch(
    (await folder.carmi("build keys.bin --lambda 0.03")).err,
    /quick profile first/,
  );
  assert.deepEqual(folder.read("keys.carmi"), bytes);

  const [table] = await folder.json("profile --quick -o costs.json");
  assert.deepEqual(JSON.parse(new TextDecoder().decode(folder.read("costs.json"))), table);
  const [stats] = await folder.json("stats");
  assert.deepEqual(stats, (await loadIndex(folder.at("keys.carmi"))).stats());
  assert.deepEqual([stats.entries, stats.keyType, stats.lambda], [20_000, "u64", 0.03]);
  assert.doesNotMatch((await folder.lines("stats")).join(), /█/);

  const keys = new BigUint64Array(folder.read("keys.bin").buffer).subarray(1);
  assert.deepEqual(
    await folder.lines("lookup --from keys.bin"),
    Array.from(keys, (key, i) => `${key}\t${i}`),
  );
  const neighbours = await folder.carmi("lookup --from -", keys.map((key) => key + 1n).join("\n"));
  assert.deepEqual([neighbours.code, neighbours.out], [1, ""]);
  assert.match(neighbours.err, /No match for 20,000 keys in all/);
  assert.match((await folder.lines("verify"))[0], /sound: 20,000 entries/);
});

for (const flags of ["", "--external"]) {
  testInFolder(`lookup and range print stored rows ${flags}`, async (folder) => {
    await folder.build("cities", CITIES, flags);
    const sevens = [{ key: "7", row: ["7", "Zürich", "CH"] }, {
      key: "7",
      row: ["7", "Bern", "CH"],
    }];
    assert.deepEqual(await folder.json("lookup 7"), [{ query: "7", matches: sevens }]);
    assert.deepEqual(await folder.lines("lookup cities.carmi -3 9007199254740993"), [
      "-3\tLyon\tFR",
      "9007199254740993\tOslo\tNO",
    ]);
    assert.deepEqual(await folder.carmi("lookup 2.5 --json"), {
      code: 1,
      out: '{"query":"2.5","matches":[]}\n',
      err: "",
    });
    assert.deepEqual((await folder.json("lookup --floor 9007199254740992.5"))[0].matches, sevens);
    assert.deepEqual(await folder.lines("lookup --ceiling -1E30"), ["-1E30\t-3\tLyon\tFR"]);
    assert.deepEqual(await folder.json("range --gt -3 --lte 7.5 --reverse"), sevens.toReversed());
    assert.deepEqual(await folder.lines("range --limit 1"), ["-3\tLyon\tFR"]);
    assert.deepEqual(await folder.lines("range --gte 7 --count"), ["3"]);
    const many = await folder.json(
      "lookup --floor --from -",
      times(2000, (i) => 7 + i % 2).join("\n"),
    );
    assert.deepEqual(many.map(({ matches }) => matches), times(2000, () => sevens));
  });

  testInFolder(
    `insert and delete change a saved index, all or nothing ${flags}`,
    async (folder) => {
      await folder.build("cities", CITIES, flags);
      await folder.lines("insert -", "Country;ID;City\nIT;7;Roma\nSE;1;Malmö\n");
      await folder.lines("delete -3 12345");
      assert.deepEqual(await folder.lines("range --lt 8"), [
        "1\tMalmö\tSE",
        "7\tZürich\tCH",
        "7\tBern\tCH",
        "7\tRoma\tIT",
      ]);
      const bytes = folder.read("cities.carmi");
      assert.ok(!new TextDecoder().decode(bytes).includes("Lyon"));
      for (
        const [line, input] of [["insert -", "2,a,b\n2.5,c,d\n"], ["insert -", "id,town\n2,a\n"], [
          "delete --from -",
          "7\nx\n",
        ]]
      ) {
        assert.equal((await folder.carmi(line, input)).code, 2);
      }
      assert.deepEqual([folder.read("cities.carmi"), folder.list()], [bytes, ["cities.carmi"]]);

      await folder.build("plain", "5\n3\n", flags);
      await folder.lines("delete plain.carmi --from -", "3\n");
      await folder.lines("insert plain.carmi -", sosd(Uint32Array.of(4, 5)));
      assert.deepEqual(await folder.lines("range plain.carmi"), ["4\t2", "5\t0", "5\t3"]);
      await folder.lines("verify plain.carmi");
    },
  );
}

testInFolder(
  "addresses and dates keep their spelling, and the library keeps the rows",
  async (folder) => {
    folder.write(
      "ranges.csv.gz",
      gzipSync("8.8.4.0,8.8.4.255,US\n8.8.8.0,8.8.8.255,US\n8.8.9.0,8.8.9.255,CA\n"),
    );
    await folder.lines("build ranges.csv.gz --costs paper");
    const map = await loadIndex(folder.at("ranges.carmi"));
    assert.deepEqual(map.row(map.floor(134744072)[1]), ["8.8.8.0", "8.8.8.255", "US"]);
    await saveIndex(folder.at("ranges.carmi"), map);
    assert.deepEqual(await folder.lines("lookup --floor 8.8.8.8"), [
      "8.8.8.8\t8.8.8.0\t8.8.8.255\tUS",
    ]);

    await folder.build(
      "days",
      "temp,day\n1.5,31.01.2024\n-2,01.02.2024\n",
      "--key DAY --value temp",
    );
    await folder.lines("insert days.carmi -", "day,temp\n2024-02-01T12:00+01:00,3\n");
    assert.deepEqual(await folder.lines("range days.carmi --gt 2024-01-31"), [
      "2024-02-01\t-2",
      "2024-02-01T11:00:00Z\t3",
    ]);
  },
);

testInFolder("text from a file cannot control the terminal", async (folder) => {
  const nasty = "\x1b\x07\x9b\x7f\u202e";
  await folder.build("rows", `id,na${nasty}me\n1,"a${nasty}\nb"\n`);
  const bad = await folder.carmi("insert -", `id,other${nasty}x\n1,2\n`);
  const outputs = [
    ...await folder.lines("lookup 1"),
    ...await folder.lines("range --json"),
    bad.err,
  ];
  assert.ok(
    outputs.length === 3 && [...nasty].every((character) => !outputs.join().includes(character)),
  );
  assert.deepEqual(JSON.parse(outputs[1]).row, ["1", `a${nasty}\nb`]);
});

testInFolder("--explain shows the path, and tune and bench measure", async (folder) => {
  await folder.lines("generate ycsb 5000 -o keys.csv");
  await folder.lines("build keys.csv --costs paper --no-prefetch");
  const [key] = (await folder.lines("range --limit 1"))[0].split("\t");
  assert.match(
    (await folder.lines(`lookup --explain ${key}`)).join("\n"),
    /root +child 1 of \d+ .* ns[^]*CF leaf +block 1 of \d/,
  );
  const [{ explain }] = await folder.json(`lookup --explain ${key}`);
  assert.deepEqual([explain.steps[0].role, explain.steps.at(-1).type], ["root", "cfLeaf"]);

  const [{ ns }] = await folder.json("bench");
  assert.deepEqual(Object.keys(ns), ["plain", "dependent", "batched", "binarySearch"]);
  const [{ points, command }] = await folder.json("tune keys.csv --costs paper --delimiter none");
  const knees = points.filter(({ knee }) => knee);
  assert.equal(knees.length, 1);
  await folder.lines(command.replace("carmi ", ""));
  assert.equal((await folder.json("stats"))[0].bytes, knees[0].bytes);
});

testInFolder("--workload and --max-memory shape the index", async (folder) => {
  const keys = times(20_000, (i) => 10 * i).join("\n");
  folder.write("work.csv", times(5000, (i) => `insert,${2 * i + 1}`).join("\n"));
  await folder.build("plain", keys, "--growth 0");
  await folder.build("roomy", keys, "--workload work.csv");
  await folder.build("small", keys, "--max-memory 345kB");
  const [plain, roomy, small] = await Promise.all(
    ["plain", "roomy", "small"].map(async (name) => (await folder.json(`stats ${name}.carmi`))[0]),
  );
  assert.ok(roomy.nodes.cfLeaf > plain.nodes.cfLeaf && small.bytes <= 345_000);
});

testInFolder("each command's help has an example", async (folder) => {
  const commands = (await folder.lines("--help")).flatMap((line) =>
    /^ {2}(\w+) \[options|^ {2}(verify|upgrade)/.exec(line)?.slice(1).filter(Boolean) ?? []
  );
  assert.equal(commands.length, 13);
  for (const command of commands) {
    assert.match(
      (await folder.lines(`${command} --help`)).join("\n"),
      new RegExp(`Example:\n  carmi ${command}`),
    );
  }
});

testInFolder("a terminal gets bars", async (folder) => {
  await folder.build("keys", "1\n2\n");
  for (const line of ["stats", "profile --quick"]) {
    assert.match(
      await folder.shell(`script -qec '${folder.commandOf(line).join(" ")}' /dev/null`),
      /█/,
    );
  }
}, { needs: ["script"] });
