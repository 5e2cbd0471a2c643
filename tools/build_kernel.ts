// Compiles lib/kernel once for each block size and embeds the results in a module, which then loads
// with no permission, flag or fetch. With --check it only says whether that module is current.

import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { INITIAL_PAGES } from "../lib/kernel/layout.ts";

const KERNEL = new URL("../lib/kernel/", import.meta.url);
const OUTPUT = new URL("../lib/partition/compiled_kernels.ts", import.meta.url);
const INLINE_MAX_SIZE = 700;
const BLOCK_SIZES = [128, 256, 512];

/** Import paths end in ".ts" for Deno's tools; the compiler wants them without. */
function readSource(name: string): string | null {
  try {
    return Deno.readTextFileSync(new URL(name, KERNEL)).replaceAll('.ts";', '";');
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

async function compile(blockBytes: number): Promise<string> {
  let binary: Uint8Array | undefined;
  const flags = "-O3 --converge --runtime stub --importMemory --noExportMemory --noAssert";
  const { error, stderr } = await asc.main(
    [
      ..."mod.ts --outFile kernel.wasm --enable simd".split(" "),
      ...flags.split(" "),
      ...["--initialMemory", String(INITIAL_PAGES)],
      ...["--use", `BLOCK_BYTES=${blockBytes}`],
    ],
    {
      readFile: readSource,
      transforms: [{ afterCompile: inlineSmallFunctions } as never],
      writeFile: (_name, contents) => void (binary = contents as Uint8Array),
    },
  );
  if (error || !binary) throw new Error(`cannot compile the kernel:\n${stderr}`);
  return binary.toBase64();
}

const lines = [
  "// Generated from lib/kernel by `deno task kernel`. Do not edit.",
  "// deno-fmt-ignore-file",
  "",
  "/** The kernel in base64, for each block size in bytes. */",
  "export const COMPILED_KERNELS: Record<number, string> = {",
];
for (const size of BLOCK_SIZES) lines.push(`  ${size}: "${await compile(size)}",`);
const text = lines.join("\n") + "\n};\n";

if (!Deno.args.includes("--check")) {
  Deno.writeTextFileSync(OUTPUT, text);
} else if (Deno.readTextFileSync(OUTPUT) !== text) {
  console.error("The compiled kernel is out of date. Run `deno task kernel`.");
  Deno.exit(1);
}
