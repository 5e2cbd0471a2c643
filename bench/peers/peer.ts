import type { NumberArray, Scalar } from "../../lib/keys/types.ts";

/** An index under test. Every key that it is asked for is stored. */
export interface Peer {
  get(key: Scalar): number;
  getMany?(keys: NumberArray): ArrayLike<number>;
  getManyNew?(keys: NumberArray): ArrayLike<number>;
  insert?(key: Scalar, value: number): void;
  /** The sum of the values of `length` entries from `key` on. */
  scan?(key: Scalar, length: number): number;
}

export function sumOf(values: ArrayLike<number>, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += values[i];
  return sum;
}
