import { describe } from "../errors.ts";
import { ENDS, ordinalAbove, ordinalBelow } from "../keys/ordinals.ts";
import type { NumberType, Scalar } from "../keys/types.ts";

/** Bounds may be any number or bigint: one outside the key type still has its place in the order. */
export interface RangeOptions {
  gte?: Scalar;
  gt?: Scalar;
  lte?: Scalar;
  lt?: Scalar;
  /** From the largest key down. Equal keys then come last inserted first. */
  reverse?: boolean;
  /** The most entries to give. */
  limit?: number;
}

/** A range as the stores read it. Both ends are ordinals and belong to it. */
export interface Span {
  low: bigint;
  high: bigint;
  reverse: boolean;
  limit: number;
}

export function spanOf(options: RangeOptions, type: NumberType): Span {
  const { gte, gt, lte, lt, reverse = false, limit = Infinity } = options;
  if (!(limit >= 0 && Math.floor(limit) === limit)) {
    throw new RangeError(`limit must be a whole number, 0 or more, not ${describe(limit)}`);
  }
  let low = gte === undefined ? ENDS[type].first : ordinalAbove(gte, type, false);
  let high = lte === undefined ? ENDS[type].last : ordinalBelow(lte, type, false);
  if (gt !== undefined) {
    const above = ordinalAbove(gt, type, true);
    if (above > low) low = above;
  }
  if (lt !== undefined) {
    const below = ordinalBelow(lt, type, true);
    if (below < high) high = below;
  }
  return { low, high, reverse: Boolean(reverse), limit };
}
