// The guess of a block, for a tree that is in a file. It spares a lookup the pages of the nodes.

import { blockAddress, PADDING, seek } from "../memory/block.ts";
import { isPaged, reachBlocks } from "../memory/frames.ts";
import { homeAt, homeBlocks, prefetchEnabled } from "../root/prefetch.ts";
import { lastPosition, rootPosition } from "../root/root.ts";
import {
  blockNearby,
  firstSurePlace,
  MOST_TRIES,
  nearestInHome,
  pastRun,
  provesBound,
  provesPresent,
} from "./guess.ts";

/** One block, which lies on one page, mostly proves a ceiling. */
function ceilingInBlock(position: u32, key: i64): usize {
  if (homeAt(position) > homeBlocks()) return 0;
  const block = reachBlocks(blockAddress(homeAt(position)), 1);
  const place = seek(block, key);
  const isProved = provesPresent(firstSurePlace(block, position), place, key) ||
    provesBound(block, place, key);
  return isProved ? place : 0;
}

/** Where a key's ceiling lies in a frame, or its floor if `isFloor` is 1. 0 if only a descent can tell. */
export function nearestInFile(key: i64, isFloor: i32): usize {
  if (!isPaged() || !prefetchEnabled() || key == PADDING) return 0;
  const position = rootPosition(key);
  let place: usize = isFloor ? 0 : ceilingInBlock(position, key);
  let home = homeAt(pastRun(isFloor) ? lastPosition(key) : position);
  for (let tries = 0; !place && tries < MOST_TRIES && home - 1 < homeBlocks() - 1; tries++) {
    const block = reachBlocks(blockAddress(home), 2);
    const other = blockNearby(block, key + isFloor);
    place = nearestInHome(block, key + isFloor, isFloor);
    if (other == block) break;
    home += other > block ? 1 : -1;
  }
  return place;
}
