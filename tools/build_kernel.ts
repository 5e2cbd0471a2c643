// Compiles lib/kernel for each block size, for a tree of one's own and for a shared one, and embeds
// the results in a module, which then loads with no permission, flag or fetch. It declares the exports
// too. With --check it only says whether both are current.

import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { INITIAL_PAGES } from "../lib/kernel/layout.ts";
import { declareExports } from "./kernel_exports.ts";
import { PATHS_SOURCE } from "./kernel_paths.ts";
import { RELAY_SOURCES } from "./relay_source.ts";
import { removeWriters, withTwoMemories } from "./shared_kernel.ts";

const KERNEL = new URL("../lib/kernel/", import.meta.url);
const OUTPUT = new URL("../lib/tree/", import.meta.url);
const INLINE_MAX_SIZE = 700;
const BLOCK_SIZES = [128, 256, 512];
const SHARED_FLAGS = "shared.ts --enable threads --sharedMemory --maximumMemory 65536";
const GENERATED = [
  "// Generated from lib/kernel by `deno task kernel`. Do not edit.",
  "// deno-fmt-ignore-file",
  "",
];

/**
 * Deno's tools want import paths to end in ".ts", and know no decorators on functions. `@inline`
 * marks a function that must be inlined though it has a loop or a call.
 */
function readSource(name: string): string | null {
  if (name === "paths.ts") return PATHS_SOURCE;
  try {
    return Deno.readTextFileSync(new URL(name, KERNEL)).replaceAll('.ts";', '";').replaceAll(
      "// @inline",
      "@inline",
    );
  } catch {
    return null;
  }
}

/** Engines inline little across calls, and a call costs more than most of these functions. */
function inlineSmallFunctions(module: binaryen.Module): void {
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setFlexibleInlineMaxSize(INLINE_MAX_SIZE);
  binaryen.setAllowInliningFunctionsWithLoops(false);
  module.runPasses(["precompute-propagate", "vacuum", "inlining-optimizing"]);
}

async function compile(blockBytes: number, isShared: boolean): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const flags = "-O3 --converge --runtime stub --importMemory --noExportMemory --noAssert";
  const { error, stderr } = await asc.main(
    [
      ..."mod.ts paths.ts --outFile kernel.wasm --enable simd".split(" "),
      ...flags.split(" "),
      ...["--initialMemory", String(INITIAL_PAGES)],
      ...["--use", `BLOCK_BYTES=${blockBytes}`, "--use", `SHARED=${Number(isShared)}`],
      ...isShared ? SHARED_FLAGS.split(" ") : [],
    ],
    {
      readFile: readSource,
      transforms: [inlineSmallFunctions, ...isShared ? [removeWriters] : []].map((afterCompile) => (
        { afterCompile } as never
      )),
      writeFile: (_name, contents) => void (binary = contents as Uint8Array),
    },
  );
  if (error || !binary) throw new Error(`cannot compile the kernel:\n${stderr}`);
  return binary;
}

function compileRelay(source: string): string {
  const { GC, ReferenceTypes, TailCall } = binaryen.Features;
  const module = binaryen.parseText(source);
  module.setFeatures(GC | ReferenceTypes | TailCall);
  return module.emitBinary().toBase64();
}

const lines = [
  ...GENERATED,
  "/** The relays of calls.ts in base64. */",
  "export const COMPILED_RELAYS: Record<string, string> = {",
  ...Object.entries(RELAY_SOURCES).map(([kind, source]) => `  ${kind}: "${compileRelay(source)}",`),
  "};",
  "",
  "/** The kernels in base64, for each block size in bytes. */",
  "export const COMPILED_KERNELS: Record<number, Record<string, string>> = {",
];
for (const size of BLOCK_SIZES) {
  const [own, oneMemory] = [await compile(size, false), await compile(size, true)];
  const kinds = Object.entries({ own, oneMemory, twoMemories: withTwoMemories(oneMemory) });
  lines.push(
    `  ${size}: {`,
    ...kinds.map(([kind, code]) => `    ${kind}: "${code.toBase64()}",`),
    "  },",
  );
}

const outputs = {
  "compiled_kernels.ts": lines.join("\n") + "\n};\n",
  "kernel_exports.ts": [...GENERATED, ...declareExports(KERNEL, PATHS_SOURCE), ""].join("\n"),
};

for (const [name, text] of Object.entries(outputs)) {
  const path = new URL(name, OUTPUT);
  if (!Deno.args.includes("--check")) {
    Deno.writeTextFileSync(path, text);
  } else if (Deno.readTextFileSync(path) !== text) {
    console.error(`${name} is out of date. Run \`deno task kernel\`.`);
    Deno.exit(1);
  }
}
