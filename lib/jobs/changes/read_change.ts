import type { Change } from "./apply_change.ts";
import type { SortedChange } from "./change_shards.ts";

/** A change that has been read, in either form that it can be applied in. */
export interface ReadChange {
  /** About what it takes in memory. */
  bytes: number;
  /** Absent if a part of it is on disk. */
  inMemory?: () => Change;
  /** Undefined if it would change nothing. */
  sorted(): SortedChange | undefined;
}
