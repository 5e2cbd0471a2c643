// Imports run one way: between files, between folders, and down the order in docs/architecture.md.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PROJECT, testInFolder } from "../support/processes.js";

const FOLDERS = ["lib", "profiler", "cli", "bench", "tools"];

function read(file) {
  return readFileSync(join(PROJECT, file), "utf8");
}

/** Every [importer, imported] among the source files. */
function imports() {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(join(PROJECT, folder), { recursive: true }).map((name) => join(folder, name))
  );
  return files.filter((file) => file.endsWith(".ts")).flatMap((file) => {
    const code = read(file).replace(/\/\*\*[^]*?\*\//g, "");
    const paths = code.matchAll(/(?:from |import\()"(\.[^"]*\.ts)"/g);
    return Array.from(paths, ([, path]) => [file, join(dirname(file), path)]);
  });
}

function assertNoCircle(edges) {
  const next = Map.groupBy(edges.filter(([from, to]) => from !== to), ([from]) => from);
  const cleared = new Set();
  const visit = (name, path) => {
    assert.ok(!path.includes(name), [...path.slice(path.indexOf(name)), name].join(" → "));
    if (cleared.has(name)) return;
    for (const [, to] of next.get(name) ?? []) visit(to, [...path, name]);
    cleared.add(name);
  };
  for (const name of next.keys()) visit(name, []);
}

testInFolder("no files import each other in a circle", () => {
  assertNoCircle(imports());
});

testInFolder("no folders import each other in a circle", () => {
  // Like errors.ts, layout.ts imports nothing and is every folder's.
  const folderOf = (file) => file === "lib/kernel/layout.ts" ? file : dirname(file);
  assertNoCircle(imports().map((pair) => pair.map(folderOf)));
});

testInFolder("a folder imports only those that the architecture's diagram has below it", () => {
  const rows = /```text\n([^]*?)\n```/.exec(read("docs/architecture.md"))[1].split("\n");
  const layers = rows.flatMap((row, level) =>
    row.split(/\s+/).filter((word) => /^[\w/.]+$/.test(word)).map((path) => ({ path, level }))
  );
  const layerOf = (file) =>
    layers.find(({ path }) => file === path || file.startsWith(`${path}/`)) ??
      assert.fail(`${file} is not in the diagram`);
  for (const [from, to] of imports()) {
    const isDown = layerOf(from) === layerOf(to) || layerOf(from).level < layerOf(to).level;
    assert.ok(isDown, `${from} imports ${to}`);
  }
});
