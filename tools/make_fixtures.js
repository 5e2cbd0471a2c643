// Saves the sample indexes that have no fixture yet. To save one of an unreleased format again,
// delete its file first.

import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildIndex } from "../files.ts";
import { savedBytes } from "../tests/support/index_files.js";
import { buildSample, SAMPLES } from "../tests/support/sample_indexes.js";
import { SAMPLE_TABLES } from "../tests/support/sample_tables.js";

async function save(name, bytesOf) {
  const file = new URL(`../tests/fixtures/${name}.carmi.gz`, import.meta.url);
  if (existsSync(file)) return;
  mkdirSync(new URL(".", file), { recursive: true });
  writeFileSync(file, gzipSync(await bytesOf(), { level: 9 }));
  console.log(`Wrote ${name}.carmi.gz`);
}

async function builtFrom({ text, options }) {
  const path = Deno.makeTempFileSync();
  const parts = [];
  try {
    writeFileSync(path, text);
    await buildIndex(path, (part) => parts.push(part), options);
  } finally {
    Deno.removeSync(path);
  }
  return new Blob(parts).bytes();
}

for (const [name, sample] of Object.entries(SAMPLES)) {
  await save(`v2/${name}`, () => savedBytes(buildSample(sample)));
}
for (const [name, table] of Object.entries(SAMPLE_TABLES)) {
  await save(`v3/${name}`, () => builtFrom(table));
}
