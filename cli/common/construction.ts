import type { BuildIndexOptions } from "../../lib/jobs/build.ts";
import { quickCosts, savedCosts } from "./costs.ts";
import type { ConstructionFlags } from "./options.ts";
import { listeners } from "./terminal.ts";

/** A quick profile takes half of this, beside the entries. With less, the costs are a typical server's. */
const PROFILE_BYTES = 2 ** 29;

/** The flags of `build` and `tune` as a job's options. Without --costs, the costs are this machine's. */
export function constructionOptions(flags: ConstructionFlags): BuildIndexOptions {
  const mayProfile = (flags.ram ?? Infinity) >= PROFILE_BYTES;
  const costs = flags.costs ?? savedCosts() ?? (mayProfile ? quickCosts : undefined);
  return { ...flags, ...listeners(), costs };
}
