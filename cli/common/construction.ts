import type { BuildIndexOptions } from "../../lib/jobs/build.ts";
import { quickCosts, savedCosts } from "./costs.ts";
import type { ConstructionFlags } from "./options.ts";
import { listeners } from "./terminal.ts";

/** The flags of `build` and `tune` as a job's options. Without --costs, the costs are this machine's. */
export function constructionOptions(flags: ConstructionFlags): BuildIndexOptions {
  const costs = flags.costs ?? savedCosts() ?? quickCosts;
  return { ...flags, ...listeners(), costs };
}
