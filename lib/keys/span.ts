import { describe } from "../errors.ts";
import { keyBeyond } from "./ordinals.ts";
import { type NumberType, type Scalar, TYPES } from "./types.ts";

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

/** A range as the stores read it. Its ends are keys of the type, in order, and belong to it. */
export interface Span {
  low: Scalar;
  high: Scalar;
  reverse: boolean;
  /** 0 for a range that no key can lie in. */
  limit: number;
}

export function spanOf(options: RangeOptions, type: NumberType): Span {
  const { gte, gt, lte, lt, reverse = false, limit = Infinity } = options;
  if (!(limit >= 0 && Math.floor(limit) === limit)) {
    throw new RangeError(`limit must be a whole number, 0 or more, not ${describe(limit)}`);
  }
  const { min, max } = TYPES[type];
  const low = gt !== undefined && !(gte! > gt)
    ? keyBeyond(gt, type, 1, true)
    : gte === undefined
    ? min
    : keyBeyond(gte, type, 1, false);
  const high = lt !== undefined && !(lte! < lt)
    ? keyBeyond(lt, type, -1, true)
    : lte === undefined
    ? max
    : keyBeyond(lte, type, -1, false);
  if (low === undefined || high === undefined || (high !== max && low > high)) {
    return { low: min, high: min, reverse: false, limit: 0 };
  }
  return { low, high, reverse: Boolean(reverse), limit };
}
