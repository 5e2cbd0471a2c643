// The CPU cost of the steps that a text key adds to a lookup, in maps of one bucket.

import type { WideStep } from "../lib/cost/table.ts";
import { WideStore } from "../lib/index/wide/wide_store.ts";
import type { Experiment, Loop } from "./experiments.ts";

const KEYS = 96;
const LONG_PREFIX = 48;
/** Too many for a branch predictor to learn. */
const QUERIES = 2 ** 13;

function dependentGets(store: WideStore, queries: string[], steps: number): number {
  let value = 0;
  for (let i = 0; i < steps; i++) value = store.get(queries[(i + value) % QUERIES]) as number;
  return value;
}

/** Looks up keys that begin with a prefix and end in eight random digits. `others` are only stored. */
function lookups(prefix: string, others: string[] = []): Loop {
  const draw = () => prefix + Math.floor(2 ** 32 * (1 + Math.random())).toString(16).slice(1);
  // A clone has flat strings, as a parser gives them.
  const keys = structuredClone(Array.from({ length: KEYS }, draw));
  const store = WideStore.build([...keys, ...others], { keyType: "text" });
  const queries = Array.from({ length: QUERIES }, () => keys[Math.floor(Math.random() * KEYS)]);
  return (steps) => dependentGets(store, queries, steps);
}

export function wideExperiments(): Record<WideStep, Experiment> {
  const short = lookups("");
  const share = 1 / 4;
  return {
    bucket: { loop: short, share },
    keyByte: { loop: lookups("x".repeat(LONG_PREFIX)), less: short, per: LONG_PREFIX, share },
    // With one other key there is no shared prefix, so all slots tie.
    comparison: { loop: lookups("xxxx", [""]), less: short, per: Math.log2(KEYS) - 1, share },
  };
}
