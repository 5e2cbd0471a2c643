// What all inner nodes do, by type. Construction and lookups both route through here.

import { BINARY_SEARCH, LR, PLR, ROOT, WORK } from "./layout.ts";
import { fitBinarySearch, routeBinarySearch } from "./binary_search.ts";
import { fitHistogram, routeHistogram } from "./histogram.ts";
import { keyAt } from "./keys.ts";
import { fitLr, routeLr } from "./lr.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "./node.ts";
import { fitPlr, routePlr } from "./plr.ts";
import { routeRoot } from "./root.ts";

/** Fits a node to sorted keys. Returns its children, which may be fewer than asked for. */
export function fit(node: usize, type: i32, keys: usize, count: i32, children: i32): i32 {
  if (type == LR) fitLr(node, keys, count, children);
  else if (type == BINARY_SEARCH) fitBinarySearch(node, keys, count, children);
  else if (type == PLR) fitPlr(node, keys, count, children);
  else fitHistogram(node, keys, count, children);
  return widthOf(node);
}

export function routeInner(node: usize, key: i64): i32 {
  const type = typeOf(node);
  if (type == LR) return routeLr(node, key);
  if (type == BINARY_SEARCH) return routeBinarySearch(node, key);
  if (type == PLR) return routePlr(node, key);
  return routeHistogram(node, key);
}

/** Which child of an inner node, or of ROOT, a key belongs to. Never falls as the key grows. */
export function route(node: usize, key: i64): i32 {
  return node == ROOT ? routeRoot(key) : routeInner(node, key);
}

export function childFor(node: usize, key: i64): usize {
  return nodeAddress(firstOf(node) + routeInner(node, key));
}

export function descend(node: usize, key: i64): usize {
  while (isInner(node)) node = childFor(node, key);
  return node;
}

export function leafFor(key: i64): usize {
  return descend(nodeAddress(routeRoot(key)), key);
}

/**
 * Splits sorted keys among a node's children. Writes a pair of u32 to WORK for each child that gets
 * any: the child, and the index at which its keys end. Returns the number of pairs.
 */
export function partition(node: usize, keys: usize, count: i32): i32 {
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
