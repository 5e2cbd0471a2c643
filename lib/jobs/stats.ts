import { type RangeStats, RangeStore } from "../index/ranges/range_store.ts";
import type { AnyStore } from "../index/store/store.ts";
import type { KeyType } from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";

/** An index's statistics, and the columns of its table if it was built from one. */
export interface FileStats extends IndexStats<KeyType> {
  ranges?: RangeStats["ranges"];
  /** The header. */
  columns?: string[];
  /** Counted from 1, as the flags count them. */
  keyColumn?: number;
  endColumn?: number;
  valueColumn?: number;
}

export function statsOf({ stats, origin }: AnyStore): FileStats {
  const described: FileStats = structuredClone(stats);
  if (origin.columns) described.columns = [...origin.columns];
  for (const role of ["keyColumn", "endColumn", "valueColumn"] as const) {
    if (origin[role] !== undefined) described[role] = origin[role] + 1;
  }
  return described;
}

/** The store whose entries are those of the tree: for a range table, its pieces. */
export function treeOf(store: AnyStore): AnyStore {
  return store instanceof RangeStore ? store.pieces : store;
}
