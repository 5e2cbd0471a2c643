// What a sharded index says of itself as a whole.

import { entropyTerm } from "../../cost/model.ts";
import { isBig, isWide, type Key, type KeyType } from "../../keys/types.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import type { Origin } from "../table/origin.ts";

export interface ShardEntry {
  /** Its least and its greatest key, as `String` writes them. */
  first: string;
  last: string;
  entries: number;
  /** Its length in the file, and the checksum that its prefix ends with. */
  bytes: number;
  stamp: number;
}

export interface Directory {
  keyType: KeyType;
  origin: Origin;
  /** That of the whole. Each shard has one that is scaled to its size. */
  recipe: Recipe;
  stats: IndexStats<KeyType>;
  /** In key order. The entries of one key may go on from one into the next. */
  shards: ShardEntry[];
}

export function keyFrom(text: string, type: KeyType): Key {
  if (type === "text") return text;
  return isWide(type) || isBig(type) ? BigInt(text) : Number(text);
}

/**
 * The recipe that gives a share of the entries the tree that the whole would give them: the caches
 * hold only that share of it, and only that share of all lookups pays for its memory.
 */
export function recipeForShare(recipe: Recipe, share: number): Recipe {
  const { costs, lambda } = recipe;
  const latency = costs.latency.map((point) => ({ ...point, bytes: point.bytes * share }));
  return { ...recipe, costs: { ...costs, latency }, lambda: lambda && lambda / share };
}

/** Shards have no ranges, so these are all the fields. Keys and groups that span two count twice. */
export function combinedStats(parts: IndexStats<KeyType>[], lambda: number): IndexStats<KeyType> {
  type Of = (stats: IndexStats<KeyType>) => number;
  const sum = (of: Of) => parts.reduce((total, part) => total + of(part), 0);
  const entries = sum((part) => part.entries);
  const mean = (of: Of) => sum((part) => of(part) * part.entries / entries);
  const each = <F extends "nodes" | "entropyBits" | "predictedNs" | "bytesBy" | "updates">(
    field: F,
    combine: typeof sum,
  ) =>
    Object.fromEntries(
      Object.keys(parts[0][field]).map((name) => [
        name,
        combine((part) => (part[field] as Record<string, number>)[name]),
      ]),
    ) as IndexStats[F];
  const entropyBits = each("entropyBits", mean);
  entropyBits.root += sum((part) => entropyTerm(part.entries / entries));
  return {
    ...parts[0],
    entries,
    distinctKeys: sum((part) => part.distinctKeys),
    ...parts[0].groups !== undefined && { groups: sum((part) => part.groups!) },
    bytes: sum((part) => part.bytes),
    bytesPerEntry: mean((part) => part.bytesPerEntry),
    externalBytes: sum((part) => part.externalBytes),
    rowBytes: sum((part) => part.rowBytes),
    lambda,
    shards: parts.length,
    partitions: sum((part) => part.partitions),
    maxDepth: parts.reduce((most, part) => Math.max(most, part.maxDepth), 0),
    averageDepth: mean((part) => part.averageDepth),
    root: {
      type: parts[0].root.type,
      children: sum((part) => part.root.children),
      segments: sum((part) => part.root.segments),
    },
    nodes: each("nodes", sum),
    fill: 1 / mean((part) => 1 / part.fill),
    prefetchShare: mean((part) => part.prefetchShare),
    entropyBits,
    predictedLookupNs: mean((part) => part.predictedLookupNs),
    predictedNs: each("predictedNs", mean),
    bytesBy: each("bytesBy", sum),
    updates: each("updates", sum),
  };
}
