import type { CostTable } from "../../mod.ts";

/** What every suite is given. */
export interface Setting {
  /** An empty folder, which is removed afterwards. */
  folder: string;
  costs: CostTable;
  /** The same table in a file, for `--costs`. */
  costsPath: string;
  /** The size of the synthetic sets. */
  count: number;
}
