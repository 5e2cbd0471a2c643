import { COST_TABLE_VERSION, type CostTable, CPU_STEPS, WIDE_STEPS } from "../lib/cost/table.ts";
import { experiments } from "./cpu.ts";
import { measureSteps } from "./experiments.ts";
import { measureLatency } from "./latency.ts";
import type { Summary } from "./samples.ts";
import { wideExperiments } from "./wide.ts";

/** The options of `profile`. */
export interface ProfileOptions {
  /** Fewer repeats and half the memory, in about a second and a half. */
  quick?: boolean;
  /** Called now and then with the share that is done, from 0 to 1. */
  onProgress?: (done: number) => void;
}

const FULL = {
  latency: { largestBytes: 2 ** 29, passes: 4, repeats: 3, sampleNs: 5e6, maxWarmUpSteps: 5e5 },
  cpu: { repeats: 21, steps: 200_000 },
};
const QUICK = {
  latency: { largestBytes: 2 ** 28, passes: 1, repeats: 5, sampleNs: 1.5e6, maxWarmUpSteps: 2e5 },
  cpu: { repeats: 5, steps: 40_000 },
};

/** A machine is noisy if more than this share of the measurements spread wider than this. */
const NOISY_SHARE = 0.25;
const NOISY_SPREAD = 0.15;

function round(value: number): number {
  return Number(value.toPrecision(3));
}

export function isNoisy(spreads: number[]): boolean {
  return spreads.filter((spread) => spread > NOISY_SPREAD).length > NOISY_SHARE * spreads.length;
}

/**
 * Measures this machine's memory latency and the CPU cost of each step of a lookup. Pass the result
 * as `costs` when building. It keeps a core busy for about ten seconds and takes about 0.5 GiB.
 */
export async function profile(options: ProfileOptions = {}): Promise<CostTable> {
  const effort = options.quick ? QUICK : FULL;
  const steps = await measureSteps(
    { ...experiments(), ...wideExperiments() },
    effort.cpu,
    (done) => options.onProgress?.(0.3 * done),
  );
  const latency = await measureLatency(
    effort.latency,
    (done) => options.onProgress?.(0.3 + 0.7 * done),
  );
  const column = <Step extends keyof typeof steps>(
    names: Record<Step, string>,
    field: keyof Summary,
  ) =>
    Object.fromEntries(
      (Object.keys(names) as Step[]).map((step) => [step, round(steps[step][field])]),
    ) as Record<Step, number>;
  return {
    version: COST_TABLE_VERSION,
    source: options.quick ? "quick profile" : "profile",
    latency: latency.map(({ bytes, ns, spread, blockNs }) => ({
      bytes,
      ns: round(ns),
      spread: round(spread!),
      blockNs: round(blockNs!),
    })),
    cpuNs: column(CPU_STEPS, "median"),
    cpuSpread: column(CPU_STEPS, "spread"),
    wideNs: column(WIDE_STEPS, "median"),
    noisy: isNoisy([...latency, ...Object.values(steps)].map(({ spread }) => spread!)),
  };
}
