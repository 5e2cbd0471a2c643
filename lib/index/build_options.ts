// The options of a build, as a program passes them.

import type { Workload } from "../construction/training.ts";
import { describe } from "../errors.ts";
import { keysAs } from "../keys/arrays.ts";
import { isOptions } from "../keys/span.ts";
import type { ArrayOf, KeyType, Scalar, TypeOf } from "../keys/types.ts";
import type { BuildOptions } from "../tree/settings.ts";

/** A workload whose keys come in arrays of the kind of `A`, or in plain ones. */
export interface WorkloadOf<A extends ArrayLike<Scalar<KeyType>>>
  extends Omit<Workload, "reads" | "inserts"> {
  reads?: ArrayOf<TypeOf<A>> | readonly A[number][];
  inserts?: ArrayOf<TypeOf<A>> | readonly A[number][];
}

export interface GivenOptions extends BuildOptions {
  workload?: { reads?: unknown; inserts?: unknown; insertShare?: number };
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
