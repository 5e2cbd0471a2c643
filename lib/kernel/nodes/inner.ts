// What all inner nodes do, by type. Construction and lookups both route through here.

import { BINARY_SEARCH, LR, PLR } from "../layout.ts";
import { fitBinarySearch, routeBinarySearch } from "./binary_search.ts";
import { fitHistogram, routeHistogram } from "./histogram.ts";
import { fitLr, routeLr } from "./lr.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "../memory/node.ts";
import { fitPlr, routePlr } from "./plr.ts";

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

export function childFor(node: usize, key: i64): usize {
  return nodeAddress(firstOf(node) + routeInner(node, key));
}

export function descend(node: usize, key: i64): usize {
  while (isInner(node)) node = childFor(node, key);
  return node;
}
