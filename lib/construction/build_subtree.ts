// The hybrid construction: greedy selection for long ranges, the dynamic program for short ones.
//
// Neither search is sure to end soon: greedy selection may take a few keys off at each level, and
// the dynamic program may meet ever new ranges. So each key has an allowance of work, which the
// searches on its path use up. Below that come binary-search nodes, which need no search.

import { CANDIDATE } from "../kernel/layout.ts";
import type { Settings } from "../tree/settings.ts";
import type { Range } from "./children.ts";
import { DynamicProgram } from "./dynamic_program.ts";
import { selectGreedily } from "./greedy.ts";
import { type Design, FALLBACK, type Plan } from "./plan.ts";

/** With full-sized leaves, even bumpy keys need only a few steps each. */
const STEPS_PER_LEAF = 4096;
const LEAST_STEPS_PER_KEY = 32;
/** One update may plan the same keys twice: for its own subtree, and for a piece of a renewal. */
const MOST_STEPS_PER_KEY = 128;
const MOST_GREEDY_LEVELS = 16;

/** Child `i` of the fitted candidate or root gets the range [bounds[i], bounds[i + 1]). */
export function childBounds(
  plan: Plan,
  router: number,
  children: number,
  from: number,
  to: number,
): Uint32Array {
  const pairs = plan.fitter.split(router, from, to);
  const bounds = new Uint32Array(children + 1);
  bounds[0] = from;
  for (let child = 0, i = 0; child < children; child++) {
    bounds[child + 1] = pairs[i] === child ? pairs[(i += 2) - 1] : bounds[child];
  }
  return bounds;
}

/** The steps that searches may spend on each key. Small leaves leave more to decide. */
function allowance({ leafCapacity }: Settings): number {
  return Math.min(Math.max(STEPS_PER_LEAF / leafCapacity, LEAST_STEPS_PER_KEY), MOST_STEPS_PER_KEY);
}

/** `credit` is the share of its keys' allowance that the searches above a node have left. */
function build(plan: Plan, node: number, range: Range, credit: number, program?: DynamicProgram) {
  const { fitter, settings, leaves, training } = plan;
  const [from, to] = range;
  if (to - from <= settings.leafThreshold) return leaves.write(node, from, to);
  const firstStep = fitter.steps;
  const allowed = allowance(settings) * (to - from) * training.knownShare;
  if (to - from <= settings.dpThreshold) {
    program ??= new DynamicProgram(plan, from, firstStep + credit * allowed);
  }
  if (!program && leaves.fit(from, to)) return leaves.write(node, from, to);
  let design: Design | undefined = FALLBACK;
  if (program) design = program.solve(from, to).design;
  else if (credit > 0) design = selectGreedily(plan, from, to);
  if (!design) return leaves.write(node, from, to);

  const { partition, partition: { kernel } } = fitter;
  const children = fitter.fit(design.type, design.children, from, to);
  const bounds = childBounds(plan, CANDIDATE, children, from, to);
  partition.reserve(children, 0);
  const first = kernel.adoptInner(kernel.nodeAddress(node), CANDIDATE, training.stored(from, to));
  credit -= Math.max((fitter.steps - firstStep) / allowed, 1 / MOST_GREEDY_LEVELS);
  for (let i = 0; i < children; i++) {
    build(plan, first + i, [bounds[i], bounds[i + 1]], credit, program);
  }
}

/** Turns `node`, an empty leaf, into the best subtree over a range. */
export function buildSubtree(plan: Plan, node: number, from: number, to: number): void {
  build(plan, node, [from, to], 1);
}
