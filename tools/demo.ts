// Runs the main job on generated keys, in a temporary folder that it removes again.

import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../cli/main.ts", import.meta.url));
const folder = await Deno.makeTempDir({ prefix: "carmi-demo-" });

async function carmi(line: string): Promise<void> {
  console.log(`\n$ carmi ${line}`);
  const args = ["run", "--allow-read", "--allow-write", "--allow-env", MAIN, ...line.split(" ")];
  const { success } = await new Deno.Command(Deno.execPath(), {
    args,
    cwd: folder,
    env: { CARMI_HOME: folder },
  }).spawn().status;
  if (!success) throw new Error(`carmi ${line} failed`);
}

try {
  await carmi("generate lognormal 1M -o keys.bin");
  await carmi("profile --quick");
  await carmi("build keys.bin --lambda 0.03");
  await carmi("stats");
  const keys = new BigUint64Array((await Deno.readFile(`${folder}/keys.bin`)).buffer);
  await carmi(`lookup --explain ${keys[keys.length >> 1]}`);
} finally {
  await Deno.remove(folder, { recursive: true });
}
