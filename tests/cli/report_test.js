import assert from "node:assert/strict";
import { CarmiMap, ExternalIndex, indexToBytes, saveIndex } from "../../mod.ts";
import { indexReport } from "../../cli/report/index_report.ts";
import { surveyKeySpace } from "../../cli/report/key_space.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { TABLE } from "../../lib/index/table/stored_table.ts";
import { generateKeys } from "../../lib/datasets/distributions.ts";
import { inBrowser } from "../support/browser.js";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const MARKUP = "<img src=x onerror=alert(1)>";

/** Opens each page in a frame, and tells its headings, text, and the coloured pixels of each chart. */
const LOOK = `
  const pages = {};
  for (const path of PATHS) {
    const frame = document.documentElement.appendChild(Object.assign(document.createElement("iframe"), { src: path, width: 1200, height: 2000 }));
    await new Promise((resolve) => frame.onload = resolve);
    await new Promise((resolve) => setTimeout(resolve, 100));
    const all = (selector) => [...frame.contentDocument.querySelectorAll(selector)];
    const coloured = ({ width, height }, canvas) =>
      canvas.getContext("2d").getImageData(0, 0, width, height).data.filter((red, i, data) => i % 4 === 0 && data[i + 2] - red > 60).length;
    pages[path] = {
      headings: all("h1, h2").map((heading) => heading.textContent),
      text: all("table")[0].textContent,
      images: all("img").length,
      charts: all("canvas").map((canvas) => coloured(canvas, canvas)),
    };
  }
  finish(pages);`;

testInFolder(
  "reports draw in Chromium with no network, stay small, and keep names as text",
  async (folder) => {
    folder.write(
      "table.csv",
      `id,${MARKUP}</script>\n${times(20_000, (i) => `${i * i},x`).join("\n")}`,
    );
    await folder.run([...folder.commandOf("build table.csv --costs paper -o"), `${MARKUP}.carmi`]);
    await folder.run([...folder.commandOf("stats --html table.html"), `${MARKUP}.carmi`]);
    await folder.lines("tune table.csv --costs paper --html tune.html");
    const indexes = {
      large: CarmiMap.from(generateKeys("lognormal", 3e6, "u64", 1), { partitionEntries: 1e6 }),
      external: ExternalIndex.from(Float64Array.of(-Infinity, 1, 2, 2, Infinity)),
      empty: new CarmiMap(),
      text: CarmiMap.from(times(20_000, (i) => `word ${i * i}`)),
    };
    for (const name in indexes) await saveIndex(folder.at(name), indexes[name]);
    await folder.lines("build - --costs paper -o ranges", "2001:db8::/32,a\n10.0.0.0/8,b\n");
    for (const name of [...Object.keys(indexes), "ranges"]) {
      await folder.lines(`stats ${name} --html ${name}.html`);
    }

    const files = Object.fromEntries(
      folder.list().filter((name) => name.endsWith(".html")).map((
        name,
      ) => [`/${name}`, folder.read(name)]),
    );
    assert.ok(Object.values(files).every((page) => page.length < 2e6));
    const { result: pages, requests } = await inBrowser(
      folder,
      files,
      LOOK.replace("PATHS", JSON.stringify(Object.keys(files))),
    );
    assert.deepEqual(requests, Object.keys(files));
    for (const name of ["/table.html", "/large.html", "/tune.html"]) {
      const { charts, headings } = pages[name];
      assert.ok(
        charts.length === headings.length - 1 && charts.every((pixels) => pixels > 100),
        `${name}: ${charts}`,
      );
    }
    for (const name of ["external", "empty", "text", "ranges"]) {
      assert.ok(pages[`/${name}.html`].charts.length >= 8, name);
    }
    const { headings, text, images } = pages["/table.html"];
    assert.deepEqual([headings[0], text.includes(`${MARKUP}</script>`), images], [
      `${MARKUP}.carmi`,
      true,
      0,
    ]);
  },
  { needs: ["chromium"] },
);

testInFolder(
  "keys close together are plotted by distance, and uPlot comes with its licence",
  async () => {
    const keys = BigUint64Array.from(times(4000, (i) => 2n ** 62n + BigInt(i)));
    const page = await indexReport("close", IndexFile.open(indexToBytes(CarmiMap.from(keys))));
    const [{ x, xLabel }] = JSON.parse(/\(uPlot, (.*), document\./.exec(page)[1]);
    assert.deepEqual([xLabel, x], [
      "key, as its distance from 4611686018427387904",
      times(400, (i) => 10 * i),
    ]);
    assert.match(page, /Leon Sorokin\s+Permission is hereby granted/);
  },
);

Deno.test("the root model is drawn along the keys that it fits", () => {
  for (const name of ["uniform", "lognormal"]) {
    const keys = generateKeys(name, 200_000, "u64", 1);
    for (const Index of [CarmiMap, ExternalIndex]) {
      const { stretches } = surveyKeySpace(
        Index.from(keys, { partitionEntries: 1e5 })[TABLE].store,
      );
      const furthest = Math.max(
        ...stretches.map(({ rank, rootRank }) => Math.abs(rank - rootRank)),
      );
      assert.ok(furthest < 0.1, `${name}: ${furthest}`);
    }
  }
});
