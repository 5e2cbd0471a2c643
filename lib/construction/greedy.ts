// Greedy node selection: judges a node by its own cost and by how it divides its keys.

import { entropyTerm } from "../cost/model.ts";
import {
  CANDIDATE,
  MAX_BINARY_SEARCH_CHILDREN,
  NODE_BYTES,
  ROOT,
  WINDOW_ENTRIES,
} from "../kernel/layout.ts";
import { type Design, designsFor, FALLBACK, type Plan } from "./plan.ts";

type Range = [from: number, to: number];

const MAX_PROBES = 1024;
const MIN_PROBES = 16;
/** About twice the standard deviation of one probe, as a share of the mean. */
const DOUBT = 0.4;
const KEYS_PER_PROBE = 128;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
const BINARY_SEARCH_BITS = Math.log2(MAX_BINARY_SEARCH_CHILDREN);

/** The position at which the range has had this part of its queries. */
function queryQuantile({ training }: Plan, from: number, to: number, part: number): number {
  const wanted = part * training.share(from, to);
  let low = from;
  let high = to - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (training.share(from, middle + 1) <= wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Adds up a function over the ranges of a node's children. A long range is probed instead of split:
 * each probe finds the child around one key, and counts in inverse to its chance of doing so.
 * Probing stops early, with a rougher sum, once that is well above `hopeless`.
 */
function sumOverChildren(
  plan: Plan,
  router: number,
  [from, to]: Range,
  term: (from: number, to: number) => number,
  hopeless = Infinity,
): number {
  const { fitter, training } = plan;
  const count = to - from;
  let sum = 0;
  if (count <= WINDOW_ENTRIES) {
    const pairs = fitter.split(router, from, to);
    for (let i = 1, start = from; i < pairs.length; start = pairs[i], i += 2) {
      sum += term(start, pairs[i]);
    }
    return sum;
  }

  const probes = 2 * Math.ceil(Math.min(count / KEYS_PER_PROBE, MAX_PROBES) / 2);
  const share = training.share(from, to);
  const followsQueries = !training.isEven && share > 0;
  for (let probe = 0; probe < probes; probe++) {
    if (
      probe >= MIN_PROBES && probe % 2 === 0 &&
      sum / probe > hopeless * (1 + DOUBT / Math.sqrt(probe))
    ) {
      return sum / probe;
    }
    // Any number of these steps is spread evenly, and never falls in with evenly sized children.
    const part = ((probe + 1) * GOLDEN_RATIO) % 1;
    const position = followsQueries && probe % 2 === 1
      ? queryQuantile(plan, from, to, part)
      : from + Math.floor(part * count);
    const child = fitter.route(router, position);
    const start = fitter.startOfChild(router, child, position - 32, from, position);
    const end = fitter.startOfChild(router, child + 1, position + 32, position + 1, to);
    const keyChance = (end - start) / count;
    const chance = followsQueries
      ? (keyChance + training.share(start, end) / share) / 2
      : keyChance;
    sum += term(start, end) / chance;
  }
  return sum / probes;
}

/**
 * What a child will cost. One that is too large for a leaf still has bits of partitioning to buy.
 * They are priced at the cost ratio of binary search, the one that any data allows.
 */
function outlook(plan: Plan, router: number, from: number, to: number): number {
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

/** Ranks the fitted candidate or root: lower is better. A score far above `toBeat` may be rough. */
export function judge(
  plan: Plan,
  router: number,
  range: Range,
  node: { visitNs: number; children: number },
  toBeat: number,
): number {
  const { model, training, settings } = plan;
  const [from, to] = range;
  const share = training.share(from, to);
  if (settings.greedy === "costRatio") {
    const bits = sumOverChildren(plan, router, range, (a, b) => entropyTerm((b - a) / (to - from)));
    return model.costRatio(node.visitNs, node.children, bits, share);
  }
  const ownNs = share * node.visitNs + model.spaceNs(node.children * NODE_BYTES);
  return ownNs +
    sumOverChildren(plan, router, range, (a, b) => outlook(plan, router, a, b), toBeat - ownNs);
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
    const score = judge(plan, CANDIDATE, [from, to], { visitNs, children }, bestScore);
    if (score < bestScore) [best, bestScore] = [design, score];
  }
  return best;
}
