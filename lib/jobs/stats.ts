import type { RangeStats } from "../index/ranges/range_table.ts";
import type { ReadableTable } from "../index/table/readable_table.ts";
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
  groupColumns?: number[];
  /** If rows keep only some cells. */
  storedColumns?: number[];
  /** The types of a compound key's parts. `keyType` is that of the last. */
  parts?: KeyType[];
  endExclusive?: boolean;
  prefixes?: boolean;
}

export function statsOf({ stats, origin }: Pick<ReadableTable, "stats" | "origin">): FileStats {
  const described: FileStats = structuredClone(stats);
  if (origin.columns) described.columns = [...origin.columns];
  for (const role of ["keyColumn", "endColumn", "valueColumn"] as const) {
    if (origin[role] !== undefined) described[role] = origin[role] + 1;
  }
  for (const role of ["groupColumns", "storedColumns"] as const) {
    if (origin[role]) described[role] = origin[role].map((column) => column + 1);
  }
  for (const flag of ["endExclusive", "prefixes"] as const) {
    if (origin[flag]) described[flag] = true;
  }
  if (origin.parts) {
    Object.assign(described, { parts: [...origin.parts], keyType: origin.parts.at(-1) });
  }
  return described;
}
