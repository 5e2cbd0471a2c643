// Saves the sample indexes that have no fixture of the present format yet. Until that format is
// released, --replace saves them all again.

import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { FORMAT_VERSION } from "../lib/file/pages.ts";
import { savedBytes } from "../tests/support/index_files.js";
import { buildSample, SAMPLES } from "../tests/support/sample_indexes.js";

const folder = new URL(`../tests/fixtures/v${FORMAT_VERSION}/`, import.meta.url);
mkdirSync(folder, { recursive: true });
for (const [name, sample] of Object.entries(SAMPLES)) {
  const file = new URL(`${name}.carmi.gz`, folder);
  if (existsSync(file) && !Deno.args.includes("--replace")) continue;
  writeFileSync(file, gzipSync(savedBytes(buildSample(sample)), { level: 9 }));
  console.log(`Wrote v${FORMAT_VERSION}/${name}.carmi.gz`);
}
