// Writes a file of shards from start to end, given its entries in key order.

import { lengthOf } from "../arrays/bytes.ts";
import { defaultLambda } from "../cost/model.ts";
import type { Ram } from "../host/ram.ts";
import { combinedStats, type Directory, type ShardEntry } from "../index/shards/directory.ts";
import { joined, type Portion, sliced, weigh } from "../index/shards/portion.ts";
import { Compound } from "../keys/compound.ts";
import { bytesOf, type KeyType, newBytes } from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { buildShard, type Shard, type ShardPlan } from "./build_shard.ts";
import { manifestOf } from "./manifest.ts";
import { type Container, containerParts } from "./pages.ts";
import type { SavedShards } from "./saved_shards.ts";

export interface Writing {
  ram: Ram;
  /** The usual weight of a shard's entries. */
  shardWeight: number;
  /** Has another thread build a shard, unless all are busy. */
  send?: (portion: Portion, plan: ShardPlan) => Promise<Shard> | undefined;
  /** How many shards may wait for an earlier one. */
  mostWaiting?: number;
  onProgress?: (done: number) => void;
}

const SHARDS_VERSION = 3;
/** A shard may be this much heavier than usual, so that a few more entries do not leave a tiny one. */
const MOST_WEIGHT_FACTOR = 1.5;
/** About how often entries are copied on their way into a shard. */
const COPIES = 3;
const COPIED_BYTES = 2 ** 20;

type Bytes = AsyncGenerator<Uint8Array>;

/** Each of its methods gives the next bytes of the file. */
export class ShardWriter {
  /** Set by `finish`. */
  directory!: Directory;
  readonly #shards: ShardEntry[] = [];
  readonly #stats: IndexStats<KeyType>[] = [];
  readonly #waiting: (Shard | Promise<Shard>)[] = [];
  readonly #held: Portion[] = [];
  #heldWeight = 0;
  #written = 0;
  #copyBuffer?: Uint8Array;

  constructor(readonly plan: ShardPlan, readonly writing: Writing) {}

  get isEmpty(): boolean {
    return this.#shards.length + this.#waiting.length + this.#held.length === 0;
  }

  /** Where shards end depends on the entries alone, and not on the portions that they come in. */
  async *add(sorted: Portion): Bytes {
    const { shardWeight, mostWaiting = 0 } = this.writing;
    if (sorted.keys.length > 0) this.#held.push(sorted);
    const { weight } = weigh(sorted);
    this.#heldWeight += weight;
    this.writing.ram.noteDropped(COPIES * weight);
    while (this.#heldWeight >= MOST_WEIGHT_FACTOR * shardWeight) {
      this.#build(shardWeight);
      yield* this.#write(mostWaiting);
    }
  }

  /** A shard of another file, byte for byte. Its checksums come along, so any damage still shows. */
  copy(from: SavedShards, shard: number): Bytes {
    this.#build(Infinity);
    const container = from.containerOf(shard);
    const { stats } = manifestOf(container);
    this.#waiting.push({
      entry: from.table.directory.shards[shard],
      stats,
      parts: this.#partsOf(container),
    });
    return this.#write(0);
  }

  /** It must not be empty. */
  async *finish(): Bytes {
    this.#build(Infinity);
    yield* this.#write(0);
    const { keyType, origin, maxBytes } = this.plan;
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
    const parts = [...containerParts(this.directory, [], SHARDS_VERSION)];
    yield* parts;
    yield bytesOf(BigUint64Array.of(BigInt(lengthOf(parts))));
    this.writing.onProgress?.(1);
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

  *#partsOf({ file, start, end }: Container): Generator<Uint8Array> {
    const buffer = this.#copyBuffer ??= newBytes(COPIED_BYTES);
    for (let at = start; at < end; at += COPIED_BYTES) {
      yield file.read(buffer.subarray(0, end - at), at);
    }
  }

  async *#write(mayWait: number): Bytes {
    while (this.#waiting.length > mayWait) {
      const { entry, stats, parts } = await this.#waiting.shift()!;
      if (this.#shards.length === 0) yield* containerParts({ isSharded: true }, [], SHARDS_VERSION);
      this.#shards.push(entry);
      this.#stats.push(stats);
      this.#written += entry.entries;
      yield* parts;
      this.writing.onProgress?.(Math.min(this.#written / this.plan.entries, 1));
    }
  }

  #build(weight: number): void {
    if (this.#held.length === 0) return;
    const portion = this.#take(weight);
    this.#waiting.push(this.writing.send?.(portion, this.plan) ?? buildShard(portion, this.plan));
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
}
