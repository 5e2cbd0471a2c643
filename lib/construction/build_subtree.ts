// The hybrid construction: greedy selection for long ranges, the dynamic program for short ones.

import { CANDIDATE } from "../kernel/layout.ts";
import { DynamicProgram } from "./dynamic_program.ts";
import { selectGreedily } from "./greedy.ts";
import type { Plan } from "./plan.ts";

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

/** Turns `node`, an empty leaf, into the best subtree over a range. */
export function buildSubtree(
  plan: Plan,
  node: number,
  from: number,
  to: number,
  program?: DynamicProgram,
): void {
  const { fitter, settings, leaves, training } = plan;
  if (to - from <= settings.leafThreshold) return leaves.write(node, from, to);
  if (to - from <= settings.dpThreshold) program ??= new DynamicProgram(plan, from);
  if (!program && leaves.fit(from, to)) return leaves.write(node, from, to);
  const design = program ? program.solve(from, to).design : selectGreedily(plan, from, to);
  if (!design) return leaves.write(node, from, to);

  const { partition, partition: { kernel } } = fitter;
  const children = fitter.fit(design.type, design.children, from, to);
  const bounds = childBounds(plan, CANDIDATE, children, from, to);
  partition.reserve(children, 0);
  const first = kernel.adoptInner(kernel.nodeAddress(node), CANDIDATE, training.stored(from, to));
  for (let i = 0; i < children; i++) {
    buildSubtree(plan, first + i, bounds[i], bounds[i + 1], program);
  }
}
