// Writes a file of shards from start to end, given its entries in key order.

import { defaultLambda } from "../cost/model.ts";
import { OutOfMemoryError } from "../errors.ts";
import type { AnyStoreOptions } from "../index/build/build_store.ts";
import {
  combinedStats,
  type Directory,
  recipeForShare,
  type ShardEntry,
} from "../index/shards/directory.ts";
import { joined, type Portion, sliced, weigh } from "../index/shards/portion.ts";
import { tableOf } from "../index/shards/table_portions.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import { filtered } from "../keys/arrays.ts";
import { Compound } from "../keys/compound.ts";
import { TRAITS } from "../keys/traits.ts";
import { bytesOf, type KeyArray, type KeyType, newBytes } from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { fileParts, manifestOf } from "./manifest.ts";
import { containerParts, stampOf } from "./pages.ts";
import type { SavedShards } from "./saved_shards.ts";

export interface ShardPlan
  extends
    Pick<Directory, "keyType" | "origin" | "recipe">,
    Pick<AnyStoreOptions, "maxBytes" | "workload" | "onProgress"> {
  /** About how many entries there will be. */
  entries: number;
  /** The usual weight of a shard's entries. */
  shardWeight: number;
}

const SHARDS_VERSION = 3;
/** A shard may be this much heavier than usual, so that a few more entries do not leave a tiny one. */
const MOST_WEIGHT_FACTOR = 1.5;
const COPIED_BYTES = 2 ** 20;

type Bytes = Generator<Uint8Array>;

/** Each of its methods gives the next bytes of the file. */
export class ShardWriter {
  /** Set by `finish`. */
  directory!: Directory;
  readonly #shards: ShardEntry[] = [];
  readonly #stats: IndexStats<KeyType>[] = [];
  #held: Portion[] = [];
  #heldWeight = 0;
  #written = 0;
  #copyBuffer?: Uint8Array;

  constructor(readonly plan: ShardPlan) {}

  get isEmpty(): boolean {
    return this.#shards.length === 0 && this.#held.length === 0;
  }

  /** Where shards end depends on the entries alone, and not on the portions that they come in. */
  *add(sorted: Portion): Bytes {
    const { shardWeight } = this.plan;
    if (sorted.keys.length > 0) this.#held.push(sorted);
    this.#heldWeight += weigh(sorted).weight;
    while (this.#heldWeight >= MOST_WEIGHT_FACTOR * shardWeight) yield* this.#build(shardWeight);
  }

  /** A shard of another file, byte for byte. Its checksums come along, so any damage still shows. */
  *copy(from: SavedShards, shard: number): Bytes {
    yield* this.#build(Infinity);
    const container = from.containerOf(shard);
    yield* this.#enter(from.table.directory.shards[shard], manifestOf(container).stats);
    const buffer = this.#copyBuffer ??= newBytes(COPIED_BYTES);
    for (let at = container.start; at < container.end; at += COPIED_BYTES) {
      yield container.file.read(buffer.subarray(0, container.end - at), at);
    }
  }

  /** It must not be empty. */
  *finish(): Bytes {
    yield* this.#build(Infinity);
    const { keyType, origin, maxBytes, onProgress } = this.plan;
    const recipe = { ...this.plan.recipe };
    const entries = this.#written;
    if (maxBytes !== undefined) {
      // Each shard has found a λ of its own.
      recipe.lambda = this.#stats.reduce(
        (sum, { lambda, entries: own }) => sum + lambda * (own / entries) ** 2,
        0,
      );
    }
    const stats = combinedStats(this.#stats, recipe.lambda ?? defaultLambda(entries));
    this.#countOnce(stats);
    this.directory = { keyType, origin, recipe, stats, shards: this.#shards };
    const parts = containerParts(this.directory, [], SHARDS_VERSION);
    yield* parts;
    yield bytesOf(BigUint64Array.of(BigInt(lengthOf(parts))));
    onProgress?.(1);
  }

  /** Takes off the keys and the groups that go on from one shard into the next. */
  #countOnce(stats: IndexStats<KeyType>): void {
    const { parts } = this.plan.origin;
    const compound = parts && new Compound(parts);
    this.#shards.slice(1).forEach(({ first }, i) => {
      const { last } = this.#shards[i];
      if (first === last) stats.distinctKeys--;
      if (compound && compound.groupOf(first) === compound.groupOf(last)) stats.groups!--;
    });
  }

  *#enter(entry: ShardEntry, stats: IndexStats<KeyType>): Bytes {
    if (this.#shards.length === 0) yield* containerParts({ isSharded: true }, [], SHARDS_VERSION);
    this.#shards.push(entry);
    this.#stats.push(stats);
    this.#written += entry.entries;
    this.plan.onProgress?.(Math.min(this.#written / this.plan.entries, 1));
  }

  *#build(weight: number): Bytes {
    if (this.#held.length === 0) return;
    const table = this.#tableOf(this.#take(weight));
    const parts = fileParts(table);
    const [first, last] = table.extremes().map(String);
    const entry = {
      first,
      last,
      entries: table.size,
      bytes: lengthOf(parts),
      stamp: stampOf(parts[0]),
    };
    yield* this.#enter(entry, table.stats);
    yield* parts;
  }

  #take(most: number): Portion {
    const taken: Portion[] = [];
    while (most > 0 && this.#held.length > 0) {
      const next = this.#held.shift()!;
      const { to, weight } = weigh(next, most);
      if (to < next.keys.length) this.#held.unshift(sliced(next, to));
      taken.push(to < next.keys.length ? sliced(next, 0, to) : next);
      most -= weight;
      this.#heldWeight -= weight;
    }
    return joined(taken);
  }

  /** A shard gets its share of a budget, and the queries of a workload that fall among its keys. */
  #tableOf(portion: Portion): StoredTable {
    const { plan, plan: { maxBytes, workload } } = this;
    const { keys } = portion;
    const share = Math.min(keys.length / plan.entries, 1);
    const traits = TRAITS[plan.keyType];
    const among = (queries?: KeyArray) =>
      queries &&
      filtered(queries, (i) =>
        traits.compare(queries[i], keys[0]) >= 0 && traits.compare(queries[i], keys.at(-1)!) <= 0);
    try {
      return tableOf(portion, plan, recipeForShare(plan.recipe, share), {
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
}

function lengthOf(parts: Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}
