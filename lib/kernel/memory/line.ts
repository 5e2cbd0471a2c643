// Work on one cache line at a time, without branches.

import { PAGED, SINK } from "../layout.ts";
import { readPages } from "./host.ts";

/** Two bits for each of a line's eight i64, lowest first: set where it is below `key`. */
export function belowMask(line: usize, key: i64): i32 {
  const probe = i64x2.splat(key);
  // Saturating packs keep all-ones and all-zeros, so 512 bits of answers fold into one vector.
  const first = i16x8.narrow_i32x4_s(
    i64x2.gt_s(probe, v128.load(line)),
    i64x2.gt_s(probe, v128.load(line, 16)),
  );
  const second = i16x8.narrow_i32x4_s(
    i64x2.gt_s(probe, v128.load(line, 32)),
    i64x2.gt_s(probe, v128.load(line, 48)),
  );
  return i8x16.bitmask(i8x16.narrow_i16x8_s(first, second));
}

/** How many of eight ascending i32 are at most `value`. */
export function countAtMost(words: usize, value: i32): i32 {
  const probe = i32x4.splat(value);
  const above = i16x8.narrow_i32x4_s(
    i32x4.gt_s(v128.load(words), probe),
    i32x4.gt_s(v128.load(words + 16), probe),
  );
  return ctz<i32>(i8x16.bitmask(above) | 0x10000) >> 1;
}

/** How many of six i64 are below `key`. */
export function countBelowOfSix(keys: usize, key: i64): i32 {
  const probe = i64x2.splat(key);
  const first = i16x8.narrow_i32x4_s(
    i64x2.gt_s(probe, v128.load(keys)),
    i64x2.gt_s(probe, v128.load(keys + 16)),
  );
  const second = i16x8.narrow_i32x4_s(i64x2.gt_s(probe, v128.load(keys + 32)), i64x2.splat(0));
  return popcnt<i32>(i8x16.bitmask(i8x16.narrow_i16x8_s(first, second))) >> 1;
}

/** WebAssembly has no prefetch: a plain load does the job if its result goes somewhere. */
export function sink(loaded: i32): void {
  store<i32>(SINK, loaded);
}

/** Makes sure that these bytes have been read from the index file. */
export function need(address: usize, bytes: usize): void {
  if (load<u32>(PAGED)) readPages(address, bytes);
}
