// One bit for each node, set while there is an entry in or below it. Scans use the bits to cross
// a stretch of empty leaves 64 at a time, which keeps "first key" quick on a queue.

import { OCCUPANCY_BASE } from "../layout.ts";
import { reachWord } from "./frames.ts";

function wordAddress(index: i32): usize {
  return load<u32>(OCCUPANCY_BASE) + (index >> 6) * 8;
}

function wordOf(index: i32): u64 {
  return load<u64>(reachWord(wordAddress(index), 8));
}

export function isOccupied(index: i32): bool {
  return ((wordOf(index) >> (index & 63)) & 1) != 0;
}

export function setOccupied(index: i32, occupied: bool): void {
  const bit = u64(1) << (index & 63);
  const word = wordOf(index);
  store<u64>(wordAddress(index), occupied ? word | bit : word & ~bit);
}

/** The first occupied node in [index, last], or something above `last`. */
export function nextOccupied(index: i32, last: i32): i32 {
  while (index <= last) {
    const ahead = wordOf(index) >> (index & 63);
    if (ahead != 0) return index + i32(ctz<u64>(ahead));
    index = (index | 63) + 1;
  }
  return index;
}

/** The last occupied node in [first, index], or something below `first`. */
export function previousOccupied(index: i32, first: i32): i32 {
  while (index >= first) {
    const behind = wordOf(index) << (63 - (index & 63));
    if (behind != 0) return index - i32(clz<u64>(behind));
    index = (index & ~63) - 1;
  }
  return index;
}
