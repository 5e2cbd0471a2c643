// The eight bytes that every node starts with.
//
//   0  u8   type
//   1  u8   inner nodes: 8 × log2 of the entries below it when it was built
//   2  u16  children, or a CF leaf's blocks
//   4  u32  index of the first child or block, or an external leaf's first position

import { LR, NODE_BASE, NODE_BYTES } from "../layout.ts";

const TYPE = 0;
const BUILT_SIZE = 1;
const WIDTH = 2;
const FIRST = 4;

export function nodeAddress(index: i32): usize {
  return load<u32>(NODE_BASE) + index * NODE_BYTES;
}

export function nodeIndex(node: usize): i32 {
  return i32((node - load<u32>(NODE_BASE)) / NODE_BYTES);
}

export function typeOf(node: usize): i32 {
  return load<u8>(node, TYPE);
}

export function isInner(node: usize): bool {
  return typeOf(node) >= LR;
}

export function widthOf(node: usize): i32 {
  return load<u16>(node, WIDTH);
}

export function firstOf(node: usize): i32 {
  return load<i32>(node, FIRST);
}

export function setWidth(node: usize, width: i32): void {
  store<u16>(node, width, WIDTH);
}

export function setFirst(node: usize, first: i32): void {
  store<i32>(node, first, FIRST);
}

/** Clears the whole node, so that equal trees have equal bytes, and writes its head. */
export function startNode(node: usize, type: i32, width: i32, first: i32): void {
  for (let offset = 0; offset < NODE_BYTES; offset += 16) v128.store(node + offset, i64x2.splat(0));
  store<u8>(node, type, TYPE);
  setWidth(node, width);
  setFirst(node, first);
}

export function copyNode(target: usize, source: usize): void {
  memory.copy(target, source, NODE_BYTES);
}

/** Keeps the three bits after the leading one: a logarithm that is exact to an eighth. */
export function setBuiltSize(node: usize, entries: u32): void {
  const size = max<u32>(entries, 8);
  const exponent = 31 - clz<u32>(size);
  store<u8>(node, (exponent << 3) | ((size >> (exponent - 3)) & 7), BUILT_SIZE);
}

/** Rounded up, so that a subtree never looks grown when it has not. */
export function builtSizeOf(node: usize): f64 {
  const code = i32(load<u8>(node, BUILT_SIZE));
  return f64(i64(9 + (code & 7)) << ((code >> 3) - 3));
}
