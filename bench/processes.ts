import { fileURLToPath } from "node:url";

/** The path of a file of the project. */
export function localPath(file: string): string {
  return fileURLToPath(new URL(`../${file}`, import.meta.url));
}

/** The command that runs a file of the project, with a heap that fits the largest peer. */
export function denoCommand(file: string, ...args: string[]): string[] {
  const flags = [
    "-A",
    "--config",
    localPath("deno.json"),
    "--v8-flags=--expose-gc,--max-old-space-size=16384",
  ];
  return [Deno.execPath(), "run", ...flags, localPath(file), ...args];
}

/** Runs a program to its end, and returns what it printed. */
export async function run([program, ...args]: string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args }).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  throw new Error(`${program} ${args.join(" ")} failed: ${decoder.decode(stderr)}`);
}

export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await Deno.makeTempDir({ prefix: "carmi-bench-" });
  try {
    return await work(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

export function timed<T>(work: () => T): { result: T; ns: number } {
  const start = performance.now(), result = work();
  return { result, ns: (performance.now() - start) * 1e6 };
}
