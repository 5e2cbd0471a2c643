import { type IndexStats, statsOf } from "../../tree/inspect/stats.ts";
import { newArray, type NumberArray, type NumberType, type Scalar } from "../../keys/types.ts";
import type { Trees } from "../../tree/trees.ts";
import type { Answers } from "./batches.ts";
import type { Origin } from "./origin.ts";
import type { Rows } from "./rows.ts";
import { type RangeOptions, type Span, spanOf } from "../../keys/span.ts";

/** Keys, and their values at the same positions. */
export interface Chunk {
  keys: NumberArray;
  values: NumberArray;
}

/** Ordered entries behind either kind of leaf: what the library, the files and the commands share. */
export abstract class Store {
  origin: Origin = { spelling: "number", valueKind: "position", nextPosition: 0 };
  rows?: Rows;
  /** Counts changes, so that iterators and the cached statistics notice them. */
  version = 0;
  #stats?: { version: number; stats: IndexStats };
  #one?: Chunk;

  constructor(readonly trees: Trees, readonly valueType: NumberType) {}

  get keyType(): NumberType {
    return this.trees.keyType;
  }

  abstract get size(): number;

  /** Copies entries to the arrays' start, until the span, its limit or the arrays end. */
  abstract read(span: Span, keys: NumberArray, values: NumberArray): number;

  abstract count(span: Span): number;

  /** The first value of each key. The index must be in memory as a whole. */
  abstract findMany(keys: NumberArray): Answers;

  /** This store with more entries, each after any equal ones: itself, or a new one in its place. */
  abstract withEntries(entries: Chunk, onProgress?: (done: number) => void): Store;

  /** This store without any entry of these keys: itself, or a new one in its place. */
  abstract withoutKeys(keys: Scalar[]): Store;

  /** Throws a DamagedIndexError that names the first broken invariant. */
  abstract verify(): void;

  newChunk(length: number): Chunk {
    return { keys: newArray(this.keyType, length), values: newArray(this.valueType, length) };
  }

  readAll(span: Span = spanOf({}, this.keyType)): Chunk {
    const chunk = this.newChunk(this.count(span));
    this.read(span, chunk.keys, chunk.values);
    return chunk;
  }

  /** Every entry of a key of the index's own type. */
  entriesOf(key: Scalar): Chunk {
    return this.readAll({ low: key, high: key, reverse: false, limit: Infinity });
  }

  first(options: RangeOptions): [Scalar, Scalar] | undefined {
    const { keys, values } = this.#one ??= this.newChunk(1);
    return this.read(spanOf(options, this.keyType), keys, values)
      ? [keys[0], values[0]]
      : undefined;
  }

  /** Computed once after each change, or given by the file that the index came from. */
  get stats(): IndexStats {
    if (this.#stats?.version !== this.version) this.stats = this.measure();
    return this.#stats!.stats;
  }

  set stats(stats: IndexStats) {
    this.#stats = { version: this.version, stats };
  }

  measure(): IndexStats {
    return {
      ...statsOf(this.trees),
      valueType: this.valueType,
      rowBytes: this.rows?.byteLength ?? 0,
    };
  }
}

/** The property under which the public classes keep their store. */
export const STORE: unique symbol = Symbol("store");
