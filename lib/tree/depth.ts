// The bound on the depth of a map's trees. A level is an inner node on a path, so depth is two more.

/** Any subtree may have this many levels, which make a depth of 8. */
export const FREE_LEVELS = 6;

/**
 * How many times the entries one more level is sure to hold. A binary-search node can always quarter
 * them, even where equal keys must stay together, and a third leaves each child room to grow.
 */
export const SURE_GROWTH = 3;
/** The same for keys that are mostly distinct, which such a node cuts into eighths. */
export const USUAL_GROWTH = 6;

/** The most entries for this many levels. */
export function entriesWithin(levels: number, leafCapacity: number, growth = SURE_GROWTH): number {
  return leafCapacity * growth ** levels;
}

/** The levels that a child of the root may have if it was made for this many entries. */
export function levelsFor(entries: number, leafCapacity: number, growth = SURE_GROWTH): number {
  let levels = FREE_LEVELS;
  while (entriesWithin(levels, leafCapacity, growth) < entries) levels++;
  return levels;
}
