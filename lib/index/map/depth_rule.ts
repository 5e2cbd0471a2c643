// Keeps every path within the bound of tree/depth.ts, as a scapegoat tree does.
//
// Each node has some levels left below it, which are sure to hold a certain number of entries. Where
// a path would pass the bound, the lowest node that has no more than that is balanced. Every node
// below it then has room for a third more, so inserts in proportion pay for the next time.
//
// A large subtree seldom needs all the levels that it may have. The same rule with hopeful numbers
// holds it to fewer, for as long as updates have paid for the work.

import * as at from "../../kernel/layout.ts";
import { entriesWithin, levelsFor, SURE_GROWTH, USUAL_GROWTH } from "../../tree/depth.ts";
import { affordable, type Path } from "./path.ts";
import { rebuildSubtree } from "./rebuild.ts";
import { rehang } from "./rehang.ts";

/** The entries that one update pays to have rebuilt. */
const WORK_PER_CHANGE = 32;
/** A subtree of fewer full leaves is balanced in a fraction of the time that planning it takes. */
const MIN_PLANNED_LEAVES = 24;

/** The levels that no path through the same child of the root may pass. */
function levelBound(path: Path, growth = SURE_GROWTH): number {
  const built = path.levels > 0 ? path.builtSize(0) : 0;
  return levelsFor(Math.min(built, path.partition.peakEntries), path.leafCapacity, growth);
}

function hasCredit({ partition }: Path): boolean {
  return partition.counter(at.SUBTREE_WORK) <= WORK_PER_CHANGE * partition.counter(at.CHANGES);
}

/** A path with this many levels must not get another by a split. */
export function levelsAllowed(path: Path): number {
  return levelBound(path, hasCredit(path) ? USUAL_GROWTH : SURE_GROWTH);
}

/** The lowest node from a level upwards that fits `levels`, or one above it with as few entries. */
function scapegoat(path: Path, level: number, levels: number, growth: number): number {
  for (level = Math.min(level, levels - 1); level > 0; level--) {
    const most = entriesWithin(levels - level, path.leafCapacity, growth);
    if (path.entriesBelow(level, most) <= most) return path.highestWithin(level, most);
  }
  return 0;
}

/**
 * Balances the scapegoat at a level, for paths of `levels`. Returns the arrivals that went in, or
 * undefined if it came out too deep. A large one takes none, but leaves a lower scapegoat.
 */
function balance(path: Path, level: number, levels: number, growth: number): number | undefined {
  if (path.isAffordable(level)) {
    // A child of the root gets a new bound with its new size.
    const left = level === 0 ? Infinity : levelBound(path) - level;
    return rebuildSubtree(path, level, { isBalanced: true, levels: left });
  }
  if (level === path.levels) return 0; // One key's entries, with levels to spare.

  const stored = path.partition.kernel.entriesBelow(path.address(level));
  const left = level === 0 ? levelsFor(stored, path.leafCapacity, growth) : levels - level;
  const mostWork = growth === SURE_GROWTH ? Infinity : affordable(path.store);
  if (!rehang(path, level, left, mostWork)) return undefined;
  const next = path.retraced();
  return next.levels < levelsAllowed(next)
    ? 0
    : rebalance(next, next.levels, growth === SURE_GROWTH ? Infinity : level + 1);
}

/**
 * Balances a subtree, from a level upwards, that has room. Returns the arrivals that went in. Hopeful
 * numbers promise no lower scapegoat, so they are only tried again from the level `highest` down.
 */
export function rebalance(path: Path, from: number, highest = 0): number {
  const bound = levelBound(path);
  const hoped = levelsAllowed(path);
  const lowest = hoped < bound ? scapegoat(path, from, hoped, USUAL_GROWTH) : -1;
  // A node that has failed would fail at each later split too. One above it has more room.
  for (let level = lowest; level >= highest; level--) {
    const taken = balance(path, level, hoped, USUAL_GROWTH);
    if (taken !== undefined) return taken;
  }
  return balance(path, scapegoat(path, from, bound, SURE_GROWTH), bound, SURE_GROWTH)!;
}

/** Rebuilds a subtree of about this many entries, unless that comes out too deep. */
export function rebuildWithinDepth(path: Path, level: number, entries: number): number {
  const levels = level === 0
    ? levelsFor(entries, path.leafCapacity, USUAL_GROWTH)
    : levelsAllowed(path) - level;
  const isBalanced = entries < MIN_PLANNED_LEAVES * path.leafCapacity;
  const taken = rebuildSubtree(path, level, { isBalanced, levels });
  if (taken !== undefined) return taken;
  // One that has only grown may stay as it is, so long as the next split does not plan it again.
  return path.noteSize(level, entries) ? 0 : rebalance(path, level);
}
