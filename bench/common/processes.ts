import { fileURLToPath } from "node:url";
import { summarise } from "../../profiler/samples.ts";

/** The path of a file of the project. */
export function localPath(file: string): string {
  return fileURLToPath(new URL(`../../${file}`, import.meta.url));
}

/** The command that runs a file of the project, with these flags for Deno. */
export function denoCommand(flags: string[], file: string, ...args: string[]): string[] {
  return [
    Deno.execPath(),
    "run",
    "-A",
    "--config",
    localPath("deno.json"),
    ...flags,
    localPath(file),
    ...args,
  ];
}

/** Runs a program to its end, and returns what it printed. */
export async function run([program, ...args]: string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program, { args }).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  throw new Error(`${program} ${args.join(" ")} failed: ${decoder.decode(stderr)}`);
}

export interface Usage {
  ns: number;
  /** NaN except on Linux. */
  peakBytes: number;
  output: string;
}

/** NaN except on Linux. `maxRSS` will not do: a process inherits that of its parent. */
export function ownPeakBytes(): number {
  if (Deno.build.os !== "linux") return NaN;
  return 1024 * parseInt(Deno.readTextFileSync("/proc/self/status").split("VmHWM:")[1]);
}

/** Runs a file of the project, and measures the whole process. */
export async function measureProcess(file: string, ...args: string[]): Promise<Usage> {
  const start = performance.now();
  const printed = await run(
    denoCommand(
      ["--no-lock", "--preload", localPath("bench/common/peak_memory.ts")],
      file,
      ...args,
    ),
  );
  const [output, peakKib] = printed.split("VmHWM:");
  return { ns: (performance.now() - start) * 1e6, peakBytes: parseInt(peakKib) * 1024, output };
}

/** Runs a command of ours, and measures the whole process. */
export function carmi(...args: string[]): Promise<Usage> {
  return measureProcess("cli/main.ts", ...args);
}

/** Runs the jobs in turn, several times over. Gives each one's median time and greatest memory. */
export async function inTurn(
  repeats: number,
  jobs: (() => Promise<Usage>)[],
): Promise<{ ns: number; peakBytes: number }[]> {
  const usages = jobs.map((): Usage[] => []);
  for (let round = 0; round < repeats; round++) {
    for (const [i, job] of jobs.entries()) usages[i].push(await job());
  }
  return usages.map((runs) => ({
    ns: summarise(runs.map(({ ns }) => ns)).median,
    peakBytes: Math.max(...runs.map(({ peakBytes }) => peakBytes)),
  }));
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
  const start = performance.now();
  const result = work();
  return { result, ns: (performance.now() - start) * 1e6 };
}
