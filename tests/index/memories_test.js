// Each map has a WebAssembly memory, and a process can hold only so many.

import assert from "node:assert/strict";
import { testInFolder } from "../support/processes.js";

const MEMORIES = new URL("../../lib/tree/memories.ts", import.meta.url);

/** Makes memories rather than maps, which take ten times as long. */
const SCRIPT = `
  import { newMemory } from "${MEMORIES}";
  const kept = [];
  let name;
  try {
    while (kept.length < 40_000) kept.push(newMemory(3));
  } catch (error) {
    name = error.name;
  }
  const held = kept.splice(0).length;
  let dropped = 0;
  for (; dropped < 40_000; dropped++) newMemory(3);
  console.log(JSON.stringify({ name, held, dropped }));`;

testInFolder(
  "too many live maps are an error to catch, and dropped ones do not count",
  async () => {
    const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["eval", SCRIPT] }).output();
    const { name, held, dropped } = JSON.parse(new TextDecoder().decode(stdout));
    assert.deepEqual([name, dropped], ["OutOfMemoryError", 40_000]);
    assert.ok(held > 19_000 && held < 21_000, `${held} memories`);
  },
);
