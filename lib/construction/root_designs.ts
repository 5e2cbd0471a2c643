// The roots that are worth trying over a number of keys.

import type { RootShape } from "../cost/model.ts";
import { NEAR_KEYS } from "../kernel/nodes/limits.ts";
import { LINE, SLOPES, STEPS, WIDTHS } from "../kernel/root/models.ts";
import type { Settings } from "../tree/settings.ts";
import type { RootDesign } from "./root_fitter.ts";

/** The average sizes of child to try, as multiples of a full leaf. Finest where leaves just fit. */
export const LEAF_FILLS = [1, 0.93, 0.87, 0.82, 0.77, 0.73, 0.7, 0.64, 0.57, 0.5];
export const CHILD_SIZES = [
  4096,
  256,
  32,
  7,
  3.5,
  1.75,
  ...LEAF_FILLS,
  0.35,
  0.25,
  0.18,
  0.125,
  0.06,
];
const SMALLEST_CHILD = 12;

const WIDTH_COUNTS = [64, 1024, 16384];
const KEYS_PER_WIDTH = 128;
const SLOPE_COUNTS = [16, 512, 8192];
const KEYS_PER_SLOPE = 256;
/** A segment of steps has up to 25 positions, and about this many on clustered keys. */
const USUAL_SEGMENT_POSITIONS = 20;
/** Its record, its knot and its buckets. */
export const STEP_SEGMENT_BYTES = 84;
/** With room on both sides for the steps' leeway, these lie among the keys searched at once. */
const POSITION_KEYS = NEAR_KEYS - 8;

/** The numbers of children that give them these shares of a full leaf. */
export function childCounts(settings: Settings, keys: number, leafShares: number[]): number[] {
  const { rootChildren, leafCapacity } = settings;
  if (rootChildren > 0) return [rootChildren];
  const smallest = Math.min(leafCapacity / 2, SMALLEST_CHILD);
  const sizes = leafShares.map((share) => share * leafCapacity).filter((size) => size >= smallest);
  return [...new Set(sizes.map((size) => Math.ceil(keys / size)))];
}

/** The models that are quick to fit, which are all but steps, with no more segments than children. */
export function quickShapes(settings: Settings, keys: number, children = Infinity): RootShape[] {
  const { rootTypes, rootChildren } = settings;
  const sized = (model: number, counts: number[], keysEach: number) =>
    counts
      .filter((segments) => segments <= Math.min(keys / keysEach, rootChildren || children))
      .map((segments) => ({ model, segments }));
  const line = rootTypes.includes("lr") ? [{ model: LINE, segments: 1 }] : [];
  if (!rootTypes.includes("plr")) return line;
  const slopes = sized(SLOPES, SLOPE_COUNTS, KEYS_PER_SLOPE);
  const fewSlopes = line.length + slopes.length === 0 ? [{ model: SLOPES, segments: 2 }] : [];
  return [...line, ...sized(WIDTHS, WIDTH_COUNTS, KEYS_PER_WIDTH), ...slopes, ...fewSlopes];
}

export function stepsDesign(children: number, childPositions: number): RootDesign {
  const segments = Math.ceil(children * childPositions / USUAL_SEGMENT_POSITIONS);
  return { model: STEPS, segments, children, childPositions };
}

/** Steps that lead straight to an external array's keys, if the settings allow them. */
export function keyPredictingDesign(settings: Settings, keys: number): RootDesign | undefined {
  const childPositions = Math.floor(settings.leafCapacity / POSITION_KEYS);
  const isAllowed = settings.rootTypes.includes("plr") && settings.rootChildren === 0;
  if (!isAllowed || childPositions === 0) return undefined;
  const children = Math.ceil(keys / (childPositions * POSITION_KEYS));
  return { ...stepsDesign(children, childPositions), positionKeys: POSITION_KEYS };
}
