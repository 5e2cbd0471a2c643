// Each way to install, from a fresh clone, used from outside it.

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { zstdCompressSync } from "node:zlib";
import { inBrowser } from "../support/browser.js";
import { findProgram, freshClone, PROJECT, testInFolder } from "../support/processes.js";

const TABLE = new TextEncoder().encode("8.8.8.0,US\n9.0.0.0,CH\n");

const LONG_CELL = "Confédération suisse";
const ISOLATION = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

const LIBRARY_USE = `
  const map = CarmiMap.from(BigUint64Array.of(3n, 1n), { values: Uint32Array.of(30, 10), treeEntries: 0 });
  await saveIndex("library.index", map.set(2n, 20));
  const value: number | undefined = (await loadIndex<"u64", "u32">("library.index")).get(2n);
  const key: bigint = map.floor(5n)![0];
  // @ts-expect-error: a u32 value is no bigint.
  const _wrong: bigint | undefined = map.get(1n);
  console.log(String(value), String(key), String(ExternalIndex.from(Float64Array.of(1, 2)).lowerBound(2)));`;
const IMPORTS = "import { CarmiMap, ExternalIndex, loadIndex, saveIndex } from";

const FILES_USE = `
  await buildIndex("ranges.csv", "files.carmi", { costs: "paper" });
  const index = await openIndex("files.carmi");
  const row: string[] | undefined = index.find("8.8.8.8", { floor: true })?.row;
  index.close();
  const error = await openIndex("missing.carmi").catch((error: unknown) => error);
  console.log(row?.[1], error instanceof FileError);`;

/** One for each reader, in zstd, which Node 20 lacks. */
const RECORDS = ["zstd.parquet", "polars.arrows"];

/** A Deno writer that comes while a Node writer waits for its input must wait too. */
async function assertRuntimesTakeTurns(folder, carmi) {
  await folder.build("shared", "1\n");
  const node = folder.spawn([carmi, "insert", "shared.carmi", "-"]);
  const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
  const findClaim = () => folder.list().find((name) => name.endsWith(".tmp"));
  while (!findClaim()) await pause();
  // The claim is made to look long abandoned, until its writer renews it.
  const claim = folder.at(findClaim());
  Deno.utimeSync(claim, 0, 0);
  for (let tries = 0; Number(Deno.statSync(claim).mtime) === 0; await pause()) {
    assert.ok(tries++ < 1000);
  }

  const deno = folder.spawn(folder.commandOf("insert shared.carmi -"));
  await new Blob(["3\n"]).stream().pipeTo(deno.stdin);
  const messages = deno.stderr.getReader();
  assert.match(new TextDecoder().decode((await messages.read()).value), /^Waiting/);
  messages.releaseLock();
  await new Blob(["2\n"]).stream().pipeTo(node.stdin);
  const outcomes = await Promise.all([node.output(), deno.output()]);
  assert.deepEqual(outcomes.map(({ code }) => code), [0, 0]);
  assert.deepEqual(await folder.lines("range shared.carmi"), ["1\t0", "2\t1", "3\t2"]);
}

/** Adds a key to shared.carmi from each of several threads, several times. */
const THREADS = `
  import { Worker, isMainThread } from "node:worker_threads";
  import { insertIntoIndex } from "carmi-index/files";
  if (isMainThread) for (let i = 0; i < 3; i++) new Worker(new URL(import.meta.url));
  else for (let i = 0; i < 5; i++) await insertIntoIndex("shared.carmi", "key.txt");`;

const SHARING = `
  import { isMainThread, Worker, workerData } from "node:worker_threads";
  import { CarmiMap } from "carmi-index";
  import { openIndex } from "carmi-index/files";
  if (isMainThread) {
    const map = CarmiMap.from(Array.from({ length: 5000 }, (_, i) => i * i)).share();
    const index = await (await openIndex("files.carmi")).share();
    new Worker(new URL(import.meta.url), { workerData: { map, index } });
  } else {
    const map = CarmiMap.fromShared(workerData.map);
    const index = await openIndex(workerData.index);
    console.log([map.floor(10), map.getMany([16]).values[0], index.find("8.8.8.0").row[1]].join(" "));
  }`;

const CONTAINER = "unshare --user --map-root-user --pid --fork --kill-child";

/** Each writer is process 1 of its own container. The first holds its claim while it waits for input. */
function assertContainersTakeTurns(folder, carmi) {
  return folder.shell(`
    await_true() { for _ in $(seq 1000); do eval "$1" && return; sleep 0.02; done; false; }
    start_first() {
      ${CONTAINER} ${carmi} insert shared.carmi - < input & first=$!
      exec 3> input
      await_true 'compgen -G "shared.carmi.1-*.tmp"'
    }
    start_second() {
      rm -f messages
      ${CONTAINER} ${carmi} insert shared.carmi key.txt 2> messages 3>&- & second=$!
      await_true 'grep -qs ^Waiting messages'
    }
    mkfifo input
    ${carmi} build key.txt -o shared.carmi --costs paper
    start_first; start_second
    echo 2 >&3; exec 3>&-
    wait $first; wait $second
    test "$(${carmi} range shared.carmi | wc -l)" = 3

    start_first; claim=$(compgen -G "shared.carmi.1-*.tmp"); start_second
    kill -KILL $first; wait $first || true
    # This stands for the 20 s after which a claim that nobody renews is stale.
    await_true 'touch -c -d "1 minute ago" $claim; test ! -e $claim'
    wait $second
    test "$(${carmi} range shared.carmi | wc -l)" = 4`);
}

async function assertMainJob(folder, bin, path) {
  folder.write("ranges.csv.zst", zstdCompressSync(TABLE));
  const output = await folder.shell(`
    export PATH='${folder.at(bin)}:${path}'
    rm -rf job home && mkdir job && cd job
    carmi generate normal 10k -o keys.bin
    carmi profile --quick > /dev/null
    carmi build keys.bin --lambda 0.03
    carmi stats --html report.html | grep entries
    test "$(carmi lookup --from keys.bin | wc -l)" = 10000
    for file in ${RECORDS.join(" ")}; do
      carmi build - -o records.carmi < '${PROJECT}/tests/fixtures/records/'$file
      test "$(carmi range records.carmi --lte 0 | wc -l)" = 120
    done
    echo '{"id": 0}' | carmi join records.carmi - | grep -q r0
    ln -s /proc/self/fd/1 out
    test "$(carmi generate uniform 3 --format csv -o out | wc -l)" = 3
    carmi build ../ranges.csv.zst
    printf '1.1.1.0,AU\\n' | carmi insert ranges.carmi -
    carmi lookup ranges.carmi --floor 8.8.8.8`);
  assert.match(output, /10,000[^]*8\.8\.8\.8\t8\.8\.8\.0\tUS\n$/);
}

testInFolder("with Deno: the command by deno install, and the library by path", async (folder) => {
  await freshClone(folder);
  const path = `${dirname(Deno.execPath())}:/usr/bin:/bin`;
  folder.write("use.ts", `${IMPORTS} "./carmi/mod.ts";${LIBRARY_USE}`);
  folder.env.DENO_INSTALL_ROOT = folder.at("deno");
  const deno = `'${Deno.execPath()}'`;
  await folder.shell(`cd carmi && ${deno} task install`);
  await assertMainJob(folder, "deno/bin", path);
  assert.equal(
    await folder.shell(`${deno} run --check --allow-read --allow-write use.ts`),
    "20 3 1\n",
  );

  const { modules } = JSON.parse(await folder.shell(`${deno} info --json carmi/mod.ts`));
  const foreign = modules.map(({ specifier }) => specifier).filter((name) =>
    /^npm:|^node:|\/cli\/|\/input\//.test(name)
  );
  assert.deepEqual(foreign.filter((name) => !name.includes("crc-32")), []);
}, { needs: ["bash", "git"] });

testInFolder("with Node alone", async (folder, context) => {
  await freshClone(folder);
  await folder.shell(`mkdir only-node && ln -s '${findProgram("node")}' only-node/node`);
  const path = `${folder.at("only-node")}:/usr/bin:/bin`;
  const quiet = "--no-audit --no-fund --no-update-notifier";

  await context.step("the command, from a git URL", async () => {
    await folder.shell(
      `npm install -g ${quiet} --prefix from-git 'git+file://${folder.at("carmi")}'`,
    );
    await assertMainJob(folder, "from-git/bin", path);
  });

  await context.step("the command, from a tarball", async () => {
    await folder.shell(
      `(cd carmi && npm pack ${quiet}) && npm install -g ${quiet} --prefix from-tarball ./carmi/carmi-index-*.tgz`,
    );
    await assertMainJob(folder, "from-tarball/bin", path);
  });

  await context.step("a relative XDG_CACHE_HOME is ignored", async () => {
    await folder.shell(`
      cd job && unset CARMI_HOME
      HOME=$PWD XDG_CACHE_HOME=relative ../from-tarball/bin/carmi build keys.bin
      test -f .cache/carmi/costs.json
      test ! -e relative`);
  });

  await context.step("the library, with its types", async () => {
    folder.write("ranges.csv", TABLE);
    folder.write(
      "use.mts",
      `${IMPORTS} "carmi-index";
      import { FileError } from "carmi-index";
      import { buildIndex, openIndex } from "carmi-index/files";${LIBRARY_USE}${FILES_USE}`,
    );
    folder.write("package.json", "{}");
    const output = await folder.shell(`
      npm install ${quiet} --silent ./carmi/carmi-index-*.tgz
      carmi/node_modules/.bin/tsc --strict --module nodenext --target es2022 use.mts
      node use.mjs`);
    assert.equal(output, "20 3 1\nUS true\n");
    folder.write(
      "common.ts",
      `import { openIndex } from "carmi-index/files";
      // @ts-expect-error: a row is no number.
      openIndex("files.carmi").then((index): number | undefined => index.find("1")?.row);`,
    );
    await folder.shell("carmi/node_modules/.bin/tsc --strict --module commonjs --noEmit common.ts");
    const licences = folder.read("node_modules/carmi-index/dist/THIRD_PARTY_LICENSES");
    assert.match(new TextDecoder().decode(licences), /^crc-32\s+Apache License/);
  });

  await context.step(
    "a host that forbids compiling WebAssembly is named as the cause",
    async () => {
      folder.write(
        "forbidden.mjs",
        `import { CarmiMap } from "carmi-index";
      WebAssembly.Module = function () { throw new WebAssembly.CompileError("disallowed"); };
      try { new CarmiMap({ treeEntries: 0 }).set(1, 2); } catch (error) { console.log(error.message); }`,
      );
      assert.match(
        await folder.shell("node forbidden.mjs"),
        /will not compile.*\n.*wasm-unsafe-eval/,
      );
    },
  );

  await context.step(
    "writers on Node and Deno take turns",
    () => assertRuntimesTakeTurns(folder, folder.at("from-tarball/bin/carmi")),
  );

  folder.write("key.txt", "1\n");
  await context.step("writers in worker threads take turns", async () => {
    await folder.build("shared", "1\n");
    folder.write("threads.mjs", THREADS);
    await folder.shell("node threads.mjs");
    assert.equal((await folder.lines("range shared.carmi")).length, 16);
  });

  await context.step("workers read a snapshot, and jobs use threads", async () => {
    folder.write("sharing.mjs", SHARING);
    assert.equal(await folder.shell("node sharing.mjs"), "9,3 4 US\n");
    await folder.shell(`
      PATH=from-tarball/bin:$PATH
      seq 200000 | sed 's/.*/&,row &/' > many.csv
      for threads in 1 2; do
        carmi build many.csv -o $threads.carmi --costs paper --threads $threads
        carmi join $threads.carmi many.csv -o $threads.csv --threads $threads
      done
      cmp 1.carmi 2.carmi && cmp 1.csv 2.csv`);
  });

  await context.step({
    name: "writers in containers take turns, and a killed one's claim goes stale",
    ignore: (await folder.run(["bash", "-c", `${CONTAINER} true`])).code !== 0,
    fn: () => assertContainersTakeTurns(folder, "from-tarball/bin/carmi"),
  });
}, { needs: ["bash", "git", "npm"] });

testInFolder(
  "in a browser, the library loads the bytes of an index that the command made, and shares it",
  async (folder) => {
    await freshClone(folder);
    await folder.shell("cd carmi && npm ci --no-audit --no-fund --no-update-notifier");
    await folder.build("ranges", `8.8.8.0,US\n9.0.0.0,${LONG_CELL}\n`);
    const files = {
      "/carmi.js": folder.read("carmi/dist/mod.js"),
      "/ranges.carmi": folder.read("ranges.carmi"),
    };
    assert.doesNotMatch(
      new TextDecoder().decode(files["/carmi.js"]),
      /^import |commander|Papa|uPlot/m,
    );
    const { result } = await inBrowser(
      folder,
      files,
      `
    const { loadIndex } = await import("/carmi.js");
    const map = await loadIndex(await (await fetch("/ranges.carmi")).arrayBuffer());
    finish(map.row(map.floor(134744072)[1]));`,
    );
    assert.deepEqual(result, ["8.8.8.0", "US"]);

    files["/reader.js"] = `
      import { CarmiMap } from "/carmi.js";
      onmessage = ({ data }) => {
        const map = CarmiMap.fromShared(data);
        postMessage([map.rank(150994944), ...map.row(map.getMany([150994944]).values[0])]);
      };`;
    const sharing = `
      const { loadIndex } = await import("/carmi.js");
      const map = await loadIndex(await (await fetch("/ranges.carmi")).arrayBuffer());
      const snapshot = map.share();
      finish(await Promise.all([1, 2].map(() => new Promise((resolve) => {
        const worker = new Worker("/reader.js", { type: "module" });
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = ({ message }) => resolve(message);
        worker.postMessage(snapshot);
      }))));`;
    const row = [1, "9.0.0.0", LONG_CELL];
    assert.deepEqual((await inBrowser(folder, files, sharing, ISOLATION)).result, [row, row]);
    assert.match((await inBrowser(folder, files, sharing)).result.error, /no shared memory/);
  },
  { needs: ["bash", "git", "npm", "chromium"] },
);
