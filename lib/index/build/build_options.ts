// The options of a build, as a program passes them.

import type { Workload } from "../../construction/training.ts";
import { describe } from "../../errors.ts";
import { checkOptions } from "../../keys/options.ts";
import type { ArrayOf, Key, Query, TypeOf } from "../../keys/types.ts";
import type { BuildOptions } from "../../tree/settings.ts";

/** Keys of a workload: in an array of the kind of `A`, or in a plain one. */
export type Sample<A extends ArrayLike<Key>> = ArrayOf<TypeOf<A>> | readonly Query<TypeOf<A>>[];

/** A workload whose keys come in arrays of type `S`. */
export interface WorkloadOf<S> extends Omit<Workload, "reads" | "inserts"> {
  reads?: S;
  inserts?: S;
}

export interface GivenOptions extends BuildOptions {
  workload?: WorkloadOf<unknown>;
}

/** Checks a program's array of keys, and gives it as the index holds them. */
type KeysOf<A> = (keys: unknown, name: string) => A;

function workloadAs<A>({ workload }: GivenOptions, keysOf: KeysOf<A>) {
  if (workload === undefined || workload === null) return undefined;
  checkOptions(workload, "workload", "{ reads }");
  const sample = (name: "reads" | "inserts") =>
    workload[name] === undefined ? undefined : keysOf(workload[name], `workload.${name}`);
  return { reads: sample("reads"), inserts: sample("inserts"), insertShare: workload.insertShare };
}

/** The options that serve one build, and are no part of the recipe that the index keeps. */
export function passingOptions<A>(options: GivenOptions, keysOf: KeysOf<A>) {
  const { maxBytes, onProgress } = options;
  if (onProgress && typeof onProgress !== "function") {
    throw new TypeError(`onProgress must be a function, not ${describe(onProgress)}`);
  }
  return { maxBytes, onProgress, workload: workloadAs(options, keysOf) };
}
