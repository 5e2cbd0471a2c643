// Routing that may begin at the root.

import { ROOT, WORK } from "../layout.ts";
import { keyAt } from "../memory/keys.ts";
import { routeInner } from "../nodes/inner.ts";
import { routeRoot } from "./root.ts";

/** Which child of an inner node, or of ROOT, a key belongs to. Never falls as the key grows. */
export function route(node: usize, key: i64): i32 {
  return node == ROOT ? routeRoot(key) : routeInner(node, key);
}

/**
 * Splits sorted keys among a node's children. Writes a pair of u32 to WORK for each child that gets
 * any: the child, and the index at which its keys end. Returns the number of pairs.
 */
export function divide(node: usize, keys: usize, count: i32): i32 {
  let pairs = 0;
  let guess = 16;
  for (let from = 0; from < count; pairs++) {
    const child = route(node, keyAt(keys, from));
    let low = from + 1;
    let high = min<i32>(from + guess, count);
    for (let step = guess; high < count && route(node, keyAt(keys, high)) == child; step *= 2) {
      low = high + 1;
      high = min<i32>(high + step, count);
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (route(node, keyAt(keys, middle)) == child) low = middle + 1;
      else high = middle;
    }
    store<i32>(pairs * 8, child, WORK);
    store<i32>(pairs * 8, low, WORK + 4);
    guess = low - from;
    from = low;
  }
  return pairs;
}
