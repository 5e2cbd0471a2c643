// From some entries in key order to the bytes of their shard, in any thread.

import { lengthOf } from "../arrays/bytes.ts";
import { OutOfMemoryError } from "../errors.ts";
import type { AnyStoreOptions } from "../index/build/build_store.ts";
import { type Directory, recipeForShare, type ShardEntry } from "../index/shards/directory.ts";
import type { Portion } from "../index/shards/portion.ts";
import { tableOf } from "../index/shards/table_portions.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import { filtered } from "../keys/arrays.ts";
import { TRAITS } from "../keys/traits.ts";
import type { KeyArray, KeyType } from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { fileParts } from "./manifest.ts";
import { stampOf } from "./pages.ts";

/** What is to become of a whole index. It is plain data. */
export interface ShardPlan
  extends
    Pick<Directory, "keyType" | "origin" | "recipe">,
    Pick<AnyStoreOptions, "maxBytes" | "workload"> {
  /** About how many entries there will be. */
  entries: number;
}

export interface Shard {
  entry: ShardEntry;
  stats: IndexStats<KeyType>;
  /** Each is good until the next. */
  parts: Iterable<Uint8Array>;
}

/** A shard gets its share of a budget, and the queries of a workload that fall among its keys. */
function shardOf(portion: Portion, plan: ShardPlan): StoredTable {
  const { maxBytes, workload } = plan;
  const { keys } = portion;
  const share = Math.min(keys.length / plan.entries, 1);
  const traits = TRAITS[plan.keyType];
  const among = (queries?: KeyArray) =>
    queries &&
    filtered(queries, (i) =>
      traits.compare(queries[i], keys[0]) >= 0 && traits.compare(queries[i], keys.at(-1)!) <= 0);
  try {
    return tableOf(portion, plan, recipeForShare(plan.recipe, share), {
      isHurried: true,
      maxBytes: maxBytes && Math.floor(maxBytes * share),
      workload: workload &&
        { ...workload, reads: among(workload.reads), inserts: among(workload.inserts) },
    });
  } catch (cause) {
    const isOverBudget = maxBytes !== undefined && cause instanceof RangeError &&
      !(cause instanceof OutOfMemoryError);
    if (!isOverBudget) throw cause;
    throw new RangeError(
      `cannot build within ${maxBytes} bytes: a shard needs more than its share`,
      { cause },
    );
  }
}

export function buildShard(portion: Portion, plan: ShardPlan): Shard & { parts: Uint8Array[] } {
  const table = shardOf(portion, plan);
  const parts = [...fileParts(table)];
  const [first, last] = table.extremes().map(String);
  const entry = {
    first,
    last,
    entries: table.size,
    bytes: lengthOf(parts),
    stamp: stampOf(parts[0]),
  };
  return { entry, stats: table.stats, parts };
}
