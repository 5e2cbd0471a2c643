import type { BuildOptions } from "../../mod.ts";
import type { Trial } from "../workloads/trials.ts";

/** All that a peer's process is told about itself. */
export interface Part {
  /** "native", or a name in peers/mod.ts. */
  peer: string;
  options?: BuildOptions;
  /** Which of the contest's lessons it is given as its workload. */
  learnsFrom?: number;
}

export interface Entrant extends Part {
  /** The Node program that runs it. By default this Deno does. */
  node?: string;
  /** By default all. */
  trials?: Trial[];
  /** Whether its build time is of no interest, so that it may build beside another. */
  buildsUntimed?: boolean;
}
