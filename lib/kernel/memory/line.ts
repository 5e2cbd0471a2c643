// Work on one cache line at a time, without branches.

/** Sixteen bits for each of a line's eight i64, lowest first: set where it is below the probe. */
export function belowLanes(line: usize, probe: v128): v128 {
  // Saturating packs keep all-ones and all-zeros, so 512 bits of answers fold into one vector.
  const first = i16x8.narrow_i32x4_s(
    i64x2.gt_s(probe, v128.load(line)),
    i64x2.gt_s(probe, v128.load(line + 16)),
  );
  const second = i16x8.narrow_i32x4_s(
    i64x2.gt_s(probe, v128.load(line + 32)),
    i64x2.gt_s(probe, v128.load(line + 48)),
  );
  return i8x16.narrow_i16x8_s(first, second);
}

/** Two bits for each of a line's eight i64, lowest first: set where it is below `key`. */
export function belowMask(line: usize, key: i64): i32 {
  return i8x16.bitmask(belowLanes(line, i64x2.splat(key)));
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
