// Greedy node selection: judges a node by its own cost and by how it divides its keys.

import { entropyTerm } from "../cost/model.ts";
import { CANDIDATE, MAX_BINARY_SEARCH_CHILDREN, NODE_BYTES, ROOT } from "../kernel/layout.ts";
import { divisionBy, type Range, sumOverChildren } from "./children.ts";
import { type Design, designsFor, FALLBACK, type Plan } from "./plan.ts";

/** A fitted node: what a visit costs, and its children. */
interface Fitted {
  visitNs: number;
  children: number;
}

const BINARY_SEARCH_BITS = Math.log2(MAX_BINARY_SEARCH_CHILDREN);

/**
 * What a child will cost. One that is too large for a leaf still has bits of partitioning to buy.
 * They are priced at the cost ratio of binary search, the one that any data allows.
 */
export function outlook(plan: Plan, router: number, from: number, to: number): number {
  const { leaves, model, training, settings } = plan;
  // The root is worth a look at its leaves' keys, and has no candidate for their fitting to spoil.
  if (leaves.fit(from, to)) {
    return router === ROOT ? leaves.cost(from, to) : leaves.estimate(from, to);
  }
  const levels = Math.ceil(Math.log2((to - from) / settings.leafCapacity) / BINARY_SEARCH_BITS);
  const bits = levels * BINARY_SEARCH_BITS;
  const middleLevelEntries = Math.round((to - from) / 2 ** ((bits - BINARY_SEARCH_BITS) / 2));
  const visitNs = model.visitNs("binarySearch", middleLevelEntries);
  const nsPerBit = model.costRatio(visitNs, 0, BINARY_SEARCH_BITS, 1);
  return training.share(from, to) * bits * nsPerBit + leaves.estimateMany(from, to);
}

/** The paper's rule for the fitted candidate or root: its cost for each bit of entropy. */
export function costRatioOf(plan: Plan, router: number, range: Range, node: Fitted): number {
  const { model, training, fitter } = plan;
  const entropy = (from: number, to: number) => entropyTerm((to - from) / (range[1] - range[0]));
  const bits = sumOverChildren(training, divisionBy(fitter, router, range), entropy);
  return model.costRatio(node.visitNs, node.children, bits, training.share(...range));
}

/** Ranks the fitted candidate: lower is better. A score far above `toBeat` may be rough. */
function judge(plan: Plan, range: Range, node: Fitted, toBeat: number): number {
  const { model, training, settings, fitter } = plan;
  if (settings.greedy === "costRatio") return costRatioOf(plan, CANDIDATE, range, node);
  const ownNs = training.share(...range) * node.visitNs + model.spaceNs(node.children * NODE_BYTES);
  const child = (from: number, to: number) => outlook(plan, CANDIDATE, from, to);
  const division = divisionBy(fitter, CANDIDATE, range);
  return ownNs + sumOverChildren(training, division, child, toBeat - ownNs);
}

/** The best inner node for a range whose keys are not all equal. */
export function selectGreedily(plan: Plan, from: number, to: number): Design {
  const { fitter, model } = plan;
  let best = FALLBACK;
  let bestScore = Infinity;
  for (const design of designsFor(to - from, plan.settings)) {
    const children = fitter.fit(design.type, design.children, from, to);
    if (fitter.route(CANDIDATE, from) === fitter.route(CANDIDATE, to - 1)) continue;
    const visitNs = model.visitNs(design.type, to - from);
    const score = judge(plan, [from, to], { visitNs, children }, bestScore);
    if (score < bestScore) [best, bestScore] = [design, score];
  }
  return best;
}
