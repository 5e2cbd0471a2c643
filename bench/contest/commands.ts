// The command that starts each kind of peer: on Deno, on Node, or compiled from C++.

import { fileURLToPath } from "node:url";
import { type NumberArray, typeOfArray } from "../../lib/keys/types.ts";
import { denoCommand, localPath, run } from "../common/processes.ts";
import { hasDuplicates } from "../workloads/draws.ts";
import type { Entrant, Part } from "./entrant.ts";

const WORKER = "bench/contest/worker.ts";
/** The heap must fit the largest peer. */
const V8_FLAGS = ["--expose-gc", "--max-old-space-size=16384"];
const C_TYPES = { u32: "uint32_t", u64: "uint64_t", i64: "int64_t", f64: "double" };
const C_FLAGS = ["-O3", "-march=native", "-std=c++17", "-DNDEBUG"];

/** Makes the worker one file of JavaScript, with the npm packages that Deno has fetched. */
async function bundleWorker(outfile: string): Promise<void> {
  const { build, stop } = await import("npm:esbuild@0.28.2");
  await build({
    entryPoints: [localPath(WORKER)],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    plugins: [{
      name: "Deno's packages",
      setup: (bundler) =>
        bundler.onResolve({ filter: /^(npm:|sorted-btree$)/ }, async ({ path }) => {
          await import(path);
          return { path: fileURLToPath(import.meta.resolve(path)), sideEffects: false };
        }),
    }],
  }).finally(stop);
}

async function compileNative(outfile: string, keys: NumberArray): Promise<boolean> {
  const macros = [`-DKEY=${C_TYPES[typeOfArray(keys)]}`, `-DDUPLICATES=${hasDuplicates(keys)}`];
  const source = localPath("bench/peers/native_btree.cc");
  try {
    await run(["c++", ...C_FLAGS, ...macros, source, "-o", outfile]);
    return true;
  } catch {
    console.error("Leaving out the native B-tree: it needs a C++ compiler and libabsl-dev.");
    return false;
  }
}

/** The command of each entrant that can run here. Programs are made beside the script. */
export async function commandsFor(
  entrants: Entrant[],
  script: string,
  keys: NumberArray,
): Promise<Map<Entrant, string[]>> {
  const bundle = `${script}.mjs`;
  const native = `${script}.exe`;
  if (entrants.some(({ node }) => node)) await bundleWorker(bundle);

  const commands = new Map<Entrant, string[]>();
  for (const entrant of entrants) {
    const { peer, options, learnsFrom, node } = entrant;
    const part: Part = { peer, options, learnsFrom };
    const args = [script, typeOfArray(keys), JSON.stringify(part)];
    if (node) {
      commands.set(entrant, [node, ...V8_FLAGS, bundle, ...args]);
    } else if (peer !== "native") {
      commands.set(entrant, denoCommand([`--v8-flags=${V8_FLAGS.join()}`], WORKER, ...args));
    } else if (await compileNative(native, keys)) {
      commands.set(entrant, [native, script]);
    }
  }
  return commands;
}
