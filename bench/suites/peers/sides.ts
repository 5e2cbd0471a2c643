// Who takes part in the comparison. A side may have several ways to run, and its fastest counts.

import { defaultLambda } from "../../../lib/cost/model.ts";
import type { CostTable, NumberArray } from "../../../mod.ts";
import type { Entrant } from "../../contest/entrant.ts";
import { MAX_MAP_ENTRIES } from "../../peers/built_in_map.ts";
import { hasDuplicates } from "../../workloads/draws.ts";
import { INSERT } from "../../workloads/rounds.ts";
import type { Trial } from "../../workloads/trials.ts";

/** What decides the ways of a side. */
export interface Field {
  keys: NumberArray;
  costs: CostTable;
  /** The Node program, if there is one. */
  node?: string;
  /** Those that the side takes part in. */
  trials: Trial[];
}

/** By the heading of each one's column. */
type Ways = Record<string, Entrant>;

/** Past this, a search without branches is much the slower: the processor cannot read ahead. */
const BRANCH_FREE_KEYS = 4e6;
const LARGE_LAMBDA_FACTOR = 1000;

function searches({ keys }: Field): Ways {
  const ways: Ways = { search: { peer: "branchingSearch" } };
  if (keys.length < BRANCH_FREE_KEYS) ways["branch-free"] = { peer: "branchFreeSearch" };
  if (keys instanceof BigUint64Array) ways["by words"] = { peer: "wordSearch" };
  return ways;
}

function carmi({ costs }: Field): Ways {
  return { carmi: { peer: "carmi", options: { costs } } };
}

function onNode(ways: Ways, { node }: Field): Ways {
  if (!node) return {};
  return Object.fromEntries(
    Object.entries(ways).map(([name, entrant]) => [`${name}, Node`, { ...entrant, node }]),
  );
}

function builtInMap({ keys, trials }: Field): Ways {
  let size = keys.length;
  for (const { operations } of trials.flatMap(({ rounds }) => rounds)) {
    size += operations.filter((operation) => operation === INSERT).length;
  }
  if (size > MAX_MAP_ENTRIES) return {};
  return { Map: { peer: hasDuplicates(keys) ? "builtInMapOfLists" : "builtInMap" } };
}

export const SIDES = {
  carmi,
  "beside others": ({ costs }) => ({
    "beside others": { peer: "mapBesideOthers", options: { costs } },
  }),
  kernel: ({ costs }) => ({ kernel: { peer: "kernel", options: { costs } } }),
  external: ({ costs }) => ({ external: { peer: "external", options: { costs } } }),
  search: searches,
  Map: builtInMap,
  "sorted-btree": ({ keys }) => ({
    "sorted-btree": { peer: hasDuplicates(keys) ? "sortedBtreeOfLists" : "sortedBtree" },
  }),
  "absl btree": () => ({ "absl btree": { peer: "native" } }),
  "carmi on Node": (field) => onNode(carmi(field), field),
  "search on Node": (field) => onNode(searches(field), field),
  "large λ": ({ keys, costs }) => {
    const lambda = LARGE_LAMBDA_FACTOR * defaultLambda(keys.length);
    return { "large λ": { peer: "carmi", options: { costs, lambda } } };
  },
} satisfies Record<string, (field: Field) => Ways>;

export type Side = keyof typeof SIDES;
