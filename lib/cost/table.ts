import { describe, InputError } from "../errors.ts";

export const COST_TABLE_VERSION = 1;

/** Every step that the profiler prices, with the words that describe it. */
export const CPU_STEPS = {
  call: "a call from JavaScript",
  rootLr: "LR root",
  rootEven: "P.LR root of equal widths",
  rootPlr: "P.LR root of equal counts",
  predictBlock: "block prediction",
  lr: "LR node",
  plr: "P.LR node",
  histogram: "histogram node",
  binarySearch: "binary-search node",
  branch: "a mispredicted branch",
  cfLeaf: "CF array leaf",
  blockSearch: "block search",
  externalLeaf: "external array leaf",
  externalStep: "each step of an external search",
  moveEntry: "moving an entry",
} as const;

export type CpuStep = keyof typeof CPU_STEPS;

/** The steps that text and u128 keys add. */
export const WIDE_STEPS = {
  bucket: "a short text key and its bucket",
  keyByte: "each further byte of a key",
  comparison: "comparing two keys",
} as const;

export type WideStep = keyof typeof WIDE_STEPS;

/** The time of one dependent read from a working set of this size. */
export interface LatencyPoint {
  bytes: number;
  ns: number;
  /** The interquartile range of the measurements, over their median. */
  spread?: number;
  /** The time of reading and searching a block there. Without it, that is estimated from `ns`. */
  blockNs?: number;
}

/** What memory accesses and each step of a lookup cost on one machine. */
export interface CostTable {
  version: number;
  /** Where the figures come from: "profile", "quick profile", "paper" or "typical". */
  source: string;
  /** In ascending order of `bytes`. */
  latency: LatencyPoint[];
  cpuNs: Record<CpuStep, number>;
  cpuSpread?: Record<CpuStep, number>;
  /** Without them, those of a typical server are used. */
  wideNs?: Record<WideStep, number>;
  /** Whether the measurements varied enough to distrust them. */
  noisy?: boolean;
}

/** More than a millisecond for one step is a slip of units, not a machine. */
const MAX_NS = 1e6;

/** Returns a copy of a cost table that came from outside, or throws, naming the wrong field. */
export function checkCostTable(table: unknown, name = "the cost table"): CostTable {
  const refuse = (reason: string): never => {
    throw new InputError(`cannot use ${name}: ${reason}`);
  };
  const checkNs = (ns: unknown, field: string) => {
    if (typeof ns === "number" && ns >= 0 && ns <= MAX_NS) return;
    refuse(`${field} must be a time from 0 to ${MAX_NS} ns, not ${describe(ns)}`);
  };

  const { version, latency, cpuNs, wideNs } = (table ?? {}) as Partial<CostTable>;
  if (typeof version === "number" && version > COST_TABLE_VERSION) {
    refuse(`it has version ${version}, from a newer carmi; this one reads ${COST_TABLE_VERSION}`);
  }
  if (version !== COST_TABLE_VERSION) refuse(`"version" must be 1, not ${describe(version)}`);
  if (!Array.isArray(latency) || latency.length === 0) refuse('"latency" must list some points');
  latency!.forEach((point, i) => {
    checkNs(point?.ns, `latency[${i}].ns`);
    if (point.blockNs !== undefined) checkNs(point.blockNs, `latency[${i}].blockNs`);
    if (!Number.isFinite(point.bytes) || point.bytes <= (i > 0 ? latency![i - 1].bytes : 0)) {
      refuse(`latency[${i}].bytes must be above the size before it, not ${describe(point.bytes)}`);
    }
  });
  for (const step of Object.keys(CPU_STEPS) as CpuStep[]) checkNs(cpuNs?.[step], `cpuNs.${step}`);
  for (const step of wideNs === undefined ? [] : Object.keys(WIDE_STEPS) as WideStep[]) {
    checkNs(wideNs?.[step], `wideNs.${step}`);
  }
  const copy = structuredClone(table as CostTable);
  return { ...copy, source: typeof copy.source === "string" ? copy.source : "custom" };
}
