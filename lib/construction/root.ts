// Chooses and fits the root: its axis, its segments and its children.

import type { RootShape } from "../cost/model.ts";
import { NODE_BYTES, ROOT } from "../kernel/layout.ts";
import { ordinalOf } from "../keys/ordinals.ts";
import { type NumberType, typeOfArray } from "../keys/types.ts";
import { judge } from "./greedy.ts";
import type { Plan } from "./plan.ts";
import { childBounds } from "./build_subtree.ts";

interface RootDesign extends RootShape {
  /** Designs of one family differ only in their number of children. */
  family: string;
  /** With equal widths, all the children. */
  segmentChildren: number;
}

/** The average sizes of child to try, as multiples of a full leaf. Finest where leaves just fit. */
// deno-fmt-ignore
const CHILD_SIZES = [
  4096, 256, 32, 7, 3.5, 1.75, 1, 0.93, 0.86, 0.8, 0.75, 0.7, 0.64, 0.57, 0.5, 0.35, 0.25, 0.18,
  0.125, 0.09, 0.06, 0.04,
];
const SEGMENT_COUNTS = [16, 512, 8192];
const EVEN_SEGMENT_COUNTS = [1024, 16384];
/** Segments of equal width are fitted through this many quantiles. */
const EVEN_KNOTS = 1024;
const FINALISTS = 2;
const FINALIST_MARGIN = 1.15;
const STEP_FAMILY = "one for each child";
const AXIS_SAMPLES = 1024;
/** Outliers are left off the axis if they stretch it this much. */
const OUTLIER_STRETCH = 64n;

function childrenOf({ isEven, segments, segmentChildren }: RootDesign): number {
  return (isEven ? 1 : segments) * segmentChildren;
}

/** Picks the keys that the root's 32-bit coordinates span, and for doubles the finer scale. */
function fitAxis({ fitter }: Plan, from: number, to: number, keyType: NumberType): void {
  const { kernel } = fitter.partition;
  const count = Math.min(to - from, AXIS_SAMPLES);
  const samples = Array.from({ length: count }, (_, i) => {
    const position = from + Math.floor(i * (to - from - 1) / Math.max(count - 1, 1));
    return ordinalOf(fitter.keys[position], typeOfArray(fitter.keys));
  });
  let low = samples[0];
  let high = samples[count - 1];
  if (count === AXIS_SAMPLES && (samples[count - 2] - samples[1]) * OUTLIER_STRETCH < high - low) {
    [low, high] = [samples[1], samples[count - 2]];
  }
  if (keyType === "f64") {
    kernel.setRootAxis(low, high, 1);
    // By value, most samples must stay far enough apart to have many children between them.
    const coordinates = samples.map((key) => kernel.coordinateOf(key) >>> 0);
    const keysBetween = (to - from) / count;
    const crowded = coordinates.filter((x, i) =>
      i > 0 && samples[i] !== samples[i - 1] && x - coordinates[i - 1] < keysBetween
    );
    if (crowded.length <= count / 50) return;
  }
  kernel.setRootAxis(low, high, 0);
}

/** Knots lie at equal numbers of keys, which is the division with the highest entropy. */
function fitRoot({ fitter }: Plan, from: number, to: number, design: RootDesign): void {
  const { partition, partition: { kernel } } = fitter;
  const { segments, segmentChildren, isEven } = design;
  const knots = isEven ? EVEN_KNOTS : segments;
  partition.growTo(kernel.rootLimit(segments));
  kernel.startRoot(knots, segmentChildren);
  for (let knot = 1; knot < knots; knot++) {
    fitter.setRootKnot(knot, from + Math.floor(knot * (to - from) / knots));
  }
  if (isEven) kernel.finishEvenRoot(Math.log2(segments), segmentChildren);
  else kernel.finishRoot();
}

function childCounts({ settings }: Plan, count: number): number[] {
  if (settings.rootChildren > 0) return [settings.rootChildren];
  const smallest = Math.min(settings.leafCapacity / 2, 12);
  const sizes = CHILD_SIZES.map((part) => part * settings.leafCapacity).filter((n) =>
    n >= smallest
  );
  return [...new Set(sizes.map((size) => Math.ceil(count / size)))];
}

/** For each number of children: a line, equal widths, and equal counts from few to one a child. */
function rootDesigns(plan: Plan, count: number): RootDesign[] {
  const { rootTypes } = plan.settings;
  return childCounts(plan, count).flatMap((children) => {
    const counted = (most: number): RootDesign => {
      const segmentChildren = Math.ceil(children / most);
      const family = most > 1 && most === children ? STEP_FAMILY : `${most} equal counts`;
      return {
        family,
        segments: Math.ceil(children / segmentChildren),
        segmentChildren,
        isEven: false,
      };
    };
    const even = (segments: number): RootDesign => ({
      family: `${segments} equal widths`,
      segments,
      segmentChildren: children,
      isEven: true,
    });
    const pieces = [
      ...EVEN_SEGMENT_COUNTS.filter((segments) => segments <= children).map(even),
      ...[...SEGMENT_COUNTS.filter((segments) => 2 * segments <= children), children].map(counted),
    ];
    return [
      ...rootTypes.includes("lr") ? [counted(1)] : [],
      ...rootTypes.includes("plr") ? pieces : [],
    ];
  });
}

/** The best design of each family, the best of them first. */
function rankDesigns(
  plan: Plan,
  from: number,
  to: number,
): { design: RootDesign; score: number }[] {
  const { model, training, leaves, settings, fitter: { partition: { kernel } } } = plan;
  const share = training.share(from, to);
  const best = new Map<string, { design: RootDesign; score: number }>();
  let toBeat = Infinity;
  for (const design of rootDesigns(plan, to - from)) {
    const searchNs = model.rootNs(design, to - from);
    const nodesNs = model.spaceNs(childrenOf(design) * NODE_BYTES);
    const cannotWin = share * searchNs + nodesNs + leaves.floor(from, to) >= toBeat;
    if (settings.greedy === "outlook" && cannotWin) continue;
    fitRoot(plan, from, to, design);
    const visitNs = searchNs + (share > 0 ? model.spaceNs(kernel.rootEnd() - ROOT) / share : 0);
    const score = judge(
      plan,
      ROOT,
      [from, to],
      { visitNs, children: kernel.rootChildren() },
      toBeat,
    );
    if (score < (best.get(design.family)?.score ?? Infinity)) {
      best.set(design.family, { design, score });
    }
    toBeat = Math.min(toBeat, score * FINALIST_MARGIN);
  }
  return [...best.values()].filter(({ score }) => score <= toBeat).sort((a, b) =>
    a.score - b.score
  );
}

/**
 * Leaves the best root for the range fitted in the kernel, and returns its children's bounds.
 * `keyType` is the index's own. `prefetchNs` tells what prediction would add to the fitted root's
 * cost. Bounds take a pass over the keys, so only a few finalists are asked.
 */
export function buildRoot(
  plan: Plan,
  from: number,
  to: number,
  keyType: NumberType,
  prefetchNs?: (bounds: Uint32Array) => number,
): Uint32Array {
  const { model, training, settings: { rootChildren, greedy }, fitter: { partition: { kernel } } } =
    plan;
  const boundsUnder = (design: RootDesign) => {
    fitRoot(plan, from, to, design);
    return childBounds(plan, ROOT, kernel.rootChildren(), from, to);
  };
  if (from < to) fitAxis(plan, from, to, keyType);
  const ranked = from < to ? rankDesigns(plan, from, to) : [];
  // With no keys, or by cost ratio with keys that no root can part, nothing is ranked.
  if (ranked.length === 0) {
    const segmentChildren = Math.max(rootChildren, 1);
    return boundsUnder({ family: "line", segments: 1, segmentChildren, isEven: false });
  }
  if (!prefetchNs || greedy !== "outlook" || ranked.length === 1) {
    return boundsUnder(ranked[0].design);
  }
  let best: { design: RootDesign; bounds: Uint32Array } | undefined;
  let bestScore = Infinity;
  for (const [rank, { design, score }] of ranked.entries()) {
    // Steps predict blocks where no slope can, so their family gets a hearing from further behind.
    if (rank >= FINALISTS && design.family !== STEP_FAMILY) continue;
    // Prediction can at most save every read of a leaf.
    const leafNs = model.leafVisitNs(Math.ceil((to - from) / childrenOf(design)));
    if (score - training.share(from, to) * leafNs >= bestScore) continue;
    const bounds = boundsUnder(design);
    const total = score + prefetchNs(bounds);
    if (total < bestScore) [best, bestScore] = [{ design, bounds }, total];
  }
  fitRoot(plan, from, to, best!.design);
  return best!.bounds;
}
