// A tree's single lookups and updates, through the kernel's exports for its key type and its root.
//
// Types are tested, not chosen by closures: a call site that has seen two closures inlines neither.

import * as at from "../kernel/layout.ts";
import { checkQuery, exactKey, keyBeyond } from "../keys/ordinals.ts";
import { isBig, type NumberType, type Scalar, TYPES } from "../keys/types.ts";
import { KeyCall, UpdateCall } from "./calls.ts";
import type { Partition } from "./partition.ts";
import { numberAt, type Scratch, type Views } from "./scratch.ts";

type Entry = [key: Scalar, value: Scalar];

const TYPE_NAMES = { u32: "U32", u64: "U64", i64: "I64", f64: "F64" } as const;
/** By their codes in lib/kernel/root/models.ts. */
const MODEL_NAMES = ["Line", "Widths", "Slopes", "Steps"] as const;

/** In the low bits of 2^52, a u32 counts as itself. No f64 holds every bigint. */
const VALUE_READINGS: Record<NumberType, [bits: number, bias: number]> = {
  u32: [2 ** 52, 2 ** 52],
  u64: [0, NaN],
  i64: [0, NaN],
  f64: [0, 0],
};

// V8 folds a file's own constants. It reads and checks an imported one each time.
const { U32, U64, I64, F64, FOUND_PLACE, NOT_A_KEY } = at;
/** A tree that is read this much more than it changes is likely to stay. */
const READS_PER_CHANGE = 16;
const FOUND_KEY = at.RESULT / at.SLOT_BYTES;
const VALUE_SLOT = at.VALUE_ARGUMENT / at.SLOT_BYTES;

/** V8 compares without making a bigint only where it has never seen one past 2^63. */
function isU64(query: bigint): boolean {
  if (BigInt.asUintN(63, query) === BigInt.asIntN(64, query)) {
    return BigInt.asUintN(64, query) === query;
  }
  return Object.is(BigInt.asUintN(64, query), query);
}

function isBigintOf(code: number, query: bigint): boolean {
  return code === U64 ? isU64(query) : code === I64 && BigInt.asIntN(64, query) === query;
}

/** Whether a query may go to the kernel as it stands. `code` is the kernel's for a number type. */
export function isKey(code: number, query: Scalar): boolean {
  if (typeof query !== "number") return typeof query === "bigint" && isBigintOf(code, query);
  return code === F64 ? !Number.isNaN(query) : code === U32 && query >>> 0 === query;
}

/** V8 can do without an array that is made for any values, but not without one made for doubles. */
function pairOf(key: Scalar, value: Scalar): Entry {
  const pair = [null, value] as unknown as Entry;
  pair[0] = key;
  return pair;
}

/** The kernel's `find` or `nearest`, for any query. It answers NaN to all but the usual case. */
export class Lookup extends KeyCall {
  readonly #partition: Partition;
  readonly #scratch: Scratch;
  readonly #views: Views;
  readonly #keyCode: number;
  #changes: number;

  constructor(callee: unknown, readonly paths: Paths) {
    super(callee, isBig(paths.keyType));
    this.#partition = paths.partition;
    this.#scratch = paths.partition.scratch;
    this.#views = this.#scratch.views;
    this.#keyCode = TYPES[paths.keyType].code;
    this.#changes = paths.partition.counter(at.CHANGES);
  }

  /** For `find`: the first value. */
  value(query: Scalar): Scalar | undefined {
    return typeof query === "number"
      ? this.valueAmongNumbers(query)
      : this.valueAmongBigints(query);
  }

  /** For `nearest`: the ceiling, or the floor if `isFloor` is 1. */
  entry(query: Scalar, isFloor: number): Entry | undefined {
    return typeof query === "number"
      ? this.entryAmongNumbers(query, isFloor)
      : this.entryAmongBigints(query, isFloor);
  }

  // Each of these takes any query on any tree, and is quick for the kind in its name.

  valueAmongNumbers(query: Scalar): Scalar | undefined {
    if (typeof query !== "number") return this.valueAmongBigints(query);
    const value = this.withNumber(query, 0);
    return Number.isNaN(value) ? this.#otherValue(query) : value;
  }

  valueAmongBigints(query: Scalar): Scalar | undefined {
    const value = this.#fits(query) ? this.withBigint(query, 0) : +this.refuse();
    return Number.isNaN(value) ? this.#otherValue(query) : value;
  }

  entryAmongNumbers(query: Scalar, isFloor: number): Entry | undefined {
    if (typeof query !== "number") return this.entryAmongBigints(query, isFloor);
    const value = this.withNumber(query, isFloor);
    if (Number.isNaN(value)) return this.#otherEntry(query, isFloor);
    return pairOf(this.#views.f64[FOUND_KEY], value);
  }

  entryAmongBigints(query: Scalar, isFloor: number): Entry | undefined {
    const value = this.#fits(query) ? this.withBigint(query, isFloor) : +this.refuse();
    if (Number.isNaN(value)) return this.#otherEntry(query, isFloor);
    return pairOf(this.#foundBigint(), value);
  }

  /** As `floorInPlace` of a map's store. */
  floorInPlace(key: BigInt64Array): number {
    const value = this.withBigint(key[0], 1);
    key[0] = this.#views.i64[FOUND_KEY];
    return value;
  }

  protected deservesSite(calls: number): boolean {
    const before = this.#changes;
    this.#changes = this.#partition.counter(at.CHANGES);
    return this.#partition.isLoaded && (this.#changes - before) * READS_PER_CHANGE <= calls;
  }

  protected refuse(): number {
    this.#scratch.setWord(FOUND_PLACE, NOT_A_KEY);
    return NaN;
  }

  #fits(query: Scalar): query is bigint {
    return typeof query === "bigint" && isBigintOf(this.#keyCode, query);
  }

  #foundBigint(): bigint {
    return this.#keyCode === U64 ? this.#views.u64[FOUND_KEY] : this.#views.i64[FOUND_KEY];
  }

  #otherValue(query: Scalar): Scalar | undefined {
    const place = this.#scratch.word(FOUND_PLACE);
    if (place === 0) return undefined;
    if (place !== NOT_A_KEY) return this.paths.valueAt(place);
    const key = exactKey(query, this.paths.keyType);
    return key === undefined ? undefined : this.value(key);
  }

  #otherEntry(query: Scalar, isFloor: number): Entry | undefined {
    const { paths, paths: { keyType } } = this;
    const place = this.#scratch.word(FOUND_PLACE);
    if (place === 0) return undefined;
    if (place !== NOT_A_KEY) {
      const key = isBig(keyType) ? this.#foundBigint() : this.#views.f64[FOUND_KEY];
      return [key, paths.valueAt(place)];
    }
    const key = keyBeyond(checkQuery(query), keyType, isFloor ? -1 : 1, false);
    return key === undefined ? undefined : this.entry(key, isFloor);
  }
}

/** A straight path needs home blocks, and the whole tree in memory. */
export function pathName({ kernel, isLoaded }: Partition, keyType: NumberType) {
  const model = MODEL_NAMES[kernel.rootModel()];
  const isStraight = model && kernel.prefetchEnabled() && isLoaded;
  const type = TYPE_NAMES[keyType];
  const start = kernel.followsValue() && type === "F64" ? "F64Value" : type;
  return isStraight ? `${start}${model}` as const : `${type}InAny` as const;
}

/** Good until the partition has been read whole from its file, if it has one. */
export class Paths {
  readonly find: Lookup;
  readonly nearest: Lookup;
  readonly #keyCode: number;
  readonly #valueCode: number;
  /** A shared tree has neither. */
  readonly #insert!: UpdateCall;
  readonly #put!: UpdateCall;

  constructor(
    readonly partition: Partition,
    readonly keyType: NumberType,
    readonly valueType: NumberType,
  ) {
    const { kernel } = partition;
    const name = pathName(partition, keyType);
    this.find = new Lookup(kernel[`find${name}`], this);
    this.nearest = new Lookup(kernel[`nearest${name}`], this);
    this.#keyCode = TYPES[keyType].code;
    this.#valueCode = TYPES[valueType].code;
    if (!partition.isShared) {
      this.#insert = new UpdateCall(kernel.insert);
      this.#put = new UpdateCall(kernel.put);
    }
    // Other threads may be reading a shared tree, once it is loaded.
    if (partition.isShared && partition.isLoaded) return;
    partition.setCounter(at.VALUE_BITS, VALUE_READINGS[valueType][0]);
    partition.setCounter(at.VALUE_BIAS, VALUE_READINGS[valueType][1]);
  }

  /** The first values of a query, or undefined if they may go on past the end of a block. */
  getFew(query: Scalar, limit: number): Scalar[] | undefined {
    const first = this.find.value(query);
    if (first === undefined) return [];
    const place = this.partition.scratch.word(FOUND_PLACE);
    const count = this.partition.kernel.countEqual(place);
    if (count === 0) return undefined;
    const values = [first];
    for (let i = 1; i < count && i < limit; i++) {
      values.push(this.valueAt(place + i * at.SLOT_BYTES));
    }
    return values;
  }

  /** The value of the entry whose key lies at an address. */
  valueAt(place: number): Scalar {
    const { partition } = this;
    return numberAt(
      partition.views,
      (place + partition.blockBytes / 2) / at.SLOT_BYTES,
      this.valueType,
    );
  }

  /** Has the kernel `insert` or `put` an entry of exactly the tree's types. Returns its answer. */
  write(key: Scalar, value: Scalar, replaces: boolean): number {
    this.partition.scratch.setKey(this.#keyCode, key);
    this.partition.scratch.setNumberAt(VALUE_SLOT, this.#valueCode, value);
    return (replaces === true ? this.#put : this.#insert).call(this.#keyCode, 0);
  }
}

/** From a key of exactly this type to its likely position among a tree's external keys. */
export function guesserOf({ kernel }: Partition, keyType: NumberType): (key: Scalar) => number {
  return kernel[`guess${TYPE_NAMES[keyType]}`] as (key: Scalar) => number;
}
