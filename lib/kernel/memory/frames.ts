// Where a part of the tree can be read: in its place, or in a frame if the tree is in a file. A frame
// has its copy until the next part of that kind is asked for.

import { BLOCK_BASE, BLOCK_FRAME, NODE_BYTES, NODE_FRAME, PAGED, WORD_FRAME } from "../layout.ts";
import { readPages } from "./host.ts";
import { nodeAddress } from "./node.ts";

export function isPaged(): bool {
  return load<u32>(PAGED) != 0;
}

export function reach(address: usize, bytes: usize, frame: usize): usize {
  if (!isPaged()) return address;
  readPages(address, bytes, frame);
  return frame;
}

/** The root's tables name each other by address, so each is its own frame, and stays. */
export function reachTable(address: usize, bytes: usize): void {
  readPages(address, bytes, address);
}

export function reachWord(address: usize, bytes: usize): usize {
  return reach(address, bytes, WORD_FRAME);
}

export function reachNode(node: usize): usize {
  return reach(node, NODE_BYTES, NODE_FRAME);
}

export function nodeAt(index: i32): usize {
  return reachNode(nodeAddress(index));
}

/** One block or two. The frame is aligned as blocks are, so that `blockOf` works in it. */
export function reachBlocks(first: usize, count: i32): usize {
  if (!isPaged()) return first;
  const frame = BLOCK_FRAME + (load<u32>(BLOCK_BASE) - BLOCK_FRAME) % BLOCK_BYTES;
  return reach(first, count * BLOCK_BYTES, frame);
}
