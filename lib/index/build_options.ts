// The options of a build, as a program passes them.

import type { Workload } from "../construction/training.ts";
import { describe } from "../errors.ts";
import { keysAs } from "../keys/arrays.ts";
import { isOptions } from "../keys/span.ts";
import type { ArrayOf, Key, KeyType, Query, TypeOf } from "../keys/types.ts";
import type { BuildOptions } from "../tree/settings.ts";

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

/** A promise or a stream would pass for options that set nothing. */
export function checkOptions(options: unknown, name: string, example: string): void {
  const isAwaited = (object: object) => "then" in object || Symbol.asyncIterator in object;
  if (isOptions(options) && !isAwaited(options as object)) return;
  throw new TypeError(`${name} must be an object such as ${example}, not ${describe(options)}`);
}

function workloadAs<T extends KeyType>({ workload }: GivenOptions, type: T) {
  if (workload === undefined || workload === null) return undefined;
  checkOptions(workload, "workload", "{ reads }");
  const sample = (name: "reads" | "inserts") =>
    workload[name] === undefined ? undefined : keysAs(workload[name], type, `workload.${name}`);
  return { reads: sample("reads"), inserts: sample("inserts"), insertShare: workload.insertShare };
}

/** The options that serve one build, and are no part of the recipe that the index keeps. */
export function passingOptions<T extends KeyType>(options: GivenOptions, keyType: T) {
  const { maxBytes, onProgress } = options;
  if (onProgress && typeof onProgress !== "function") {
    throw new TypeError(`onProgress must be a function, not ${describe(onProgress)}`);
  }
  return { maxBytes, onProgress, workload: workloadAs(options, keyType) };
}
