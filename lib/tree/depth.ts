// The bound on the depth of a map's trees. A level is an inner node on a path, so depth is two more.

/** Any subtree may have this many levels, which make a depth of 8. */
export const FREE_LEVELS = 6;

/**
 * A binary-search node can always quarter its entries, even where equal keys must stay together.
 * Asking for only a third leaves each child room to grow before it needs another level.
 */
const GROWTH_PER_LEVEL = 3;

/** The most entries for which this many levels are sure to do. */
export function entriesWithin(levels: number, leafCapacity: number): number {
  return leafCapacity * GROWTH_PER_LEVEL ** levels;
}

/** The levels that a child of the root may have if it was made for this many entries. */
export function levelsFor(entries: number, leafCapacity: number): number {
  let levels = FREE_LEVELS;
  while (entriesWithin(levels, leafCapacity) < entries) levels++;
  return levels;
}
