// The passes that make the kernels of shared trees. See lib/kernel/memory/scratch.ts.

import binaryen from "assemblyscript/binaryen";
import { INITIAL_PAGES } from "../lib/kernel/layout.ts";

const WRITE = /\.store|memory\.(copy|fill|grow)|call_indirect/;
const CALL = /\(call \$("[^"]*"|[^\s()]+)/g;
/** It is called once, before the tree is shared. */
const KEPT_WRITER = "startCounting";

function mayWrite(module: binaryen.Module, name: string, seen = new Set<string>()): boolean {
  if (seen.has(name)) return false;
  seen.add(name);
  const { body } = binaryen.getFunctionInfo(module.getFunction(name));
  const text = body ? binaryen.emitText(body) : "";
  const callees = Array.from(text.matchAll(CALL), ([, callee]) => callee.replaceAll('"', ""));
  return WRITE.test(text) || callees.some((callee) => mayWrite(module, callee, seen));
}

/** Leaves only the exports that cannot write to the memory, so that no read of a shared tree does. */
export function removeWriters(module: binaryen.Module): void {
  const exports = Array.from(
    { length: module.getNumExports() },
    (_, i) => binaryen.getExportInfo(module.getExportByIndex(i)),
  );
  for (const { name, value } of exports) {
    if (name !== KEPT_WRITER && mayWrite(module, value)) module.removeExport(name);
  }
}

function poke(type: string, store: string): string {
  return `(param i32 ${type}) (${store} $scratch (local.get 0) (local.get 1))`;
}

/** The imports from the other kernel, as instructions on its memory. */
const ACCESSES: Record<string, string> = {
  peekWord: "(param i32) (result i32) (i32.load $scratch (local.get 0))",
  peekSlot: "(param i32) (result i64) (i64.load $scratch (local.get 0))",
  pokeByte: poke("i32", "i32.store8"),
  pokeWord: poke("i32", "i32.store"),
  pokeSlot: poke("i64", "i64.store"),
  pokeLine: "(param i32 v128 v128 v128 v128)" +
    [0, 1, 2, 3].map((i) =>
      `(v128.store $scratch offset=${16 * i} (local.get 0) (local.get ${i + 1}))`
    ).join(""),
};

/** The same kernel for engines that give a module two memories. Its batches take 0.4 of the time. */
export function withTwoMemories(binary: Uint8Array): Uint8Array {
  const { Atomics, BulkMemory, BulkMemoryOpt, MultiMemory, NontrappingFPToInt, SignExt, SIMD128 } =
    binaryen.Features;
  let functions = "";
  const text = binaryen.readBinary(binary).emitText()
    .replace(/\(import "other" "((?:peek|poke)\w+)" \(func (\S+) .*/g, (_, access, name) => {
      functions += `(func ${name} ${ACCESSES[access]})`;
      return "";
    })
    .replace(
      /\(import "env" "memory" .*/,
      (first) => `${first} (import "other" "memory" (memory $scratch ${INITIAL_PAGES}))`,
    )
    .replace(/\)\s*$/, () => `${functions})`);
  const module = binaryen.parseText(text);
  module.setFeatures(
    Atomics | BulkMemory | BulkMemoryOpt | MultiMemory | NontrappingFPToInt | SignExt | SIMD128,
  );
  module.runPasses(["inlining-optimizing"]);
  if (!module.validate()) throw new Error("cannot give the kernel a second memory");
  return module.emitBinary();
}
