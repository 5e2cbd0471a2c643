// Shows a map of compound keys as it was given: the form below it has their text.

import { checkPlainArray, type KeySlots, type ValueSlots } from "../keys/arrays.ts";
import type { Compound } from "../keys/compound.ts";
import { checkRange, type RangeOptions, type Span, spanOf } from "../keys/span.ts";
import { TRAITS } from "../keys/traits.ts";
import type { Key, KeyArray, KeyType, ValueArray, ValueType } from "../keys/types.ts";
import { blankOf } from "../keys/values.ts";
import { type Answers, newAnswers } from "./store/batches.ts";
import type { Kind, Visitor, Walked } from "./store/iterate.ts";
import { type Chunk, type Form, type Pair, Sorted } from "./store/sorted.ts";

/** Between `CarmiMap` and a form, keys are passed on unread, so an array can stand in for one. */
function asKey(parts: Key[]): Key {
  return parts as unknown as Key;
}

/** The keys that lie within every one of the bounds. */
function textSpan(compound: Compound, options: RangeOptions<KeyType>): Span<KeyType> {
  const { gte, gt, lte, lt, prefix, reverse, limit } = options;
  const cutsAt = (isPast: boolean, ...bounds: unknown[]) =>
    bounds.filter((bound) => bound !== undefined).map((bound) => compound.cutAt(bound, isPast));
  const lows = [...cutsAt(false, gte, prefix), ...cutsAt(true, gt)];
  const highs = [...cutsAt(false, lt), ...cutsAt(true, lte, prefix)].filter((cut) =>
    cut !== undefined
  );
  const { compare } = TRAITS.text;
  const low = lows.includes(undefined) ? undefined : (lows as string[]).sort(compare).at(-1) ?? "";
  const span = spanOf<KeyType>({ gte: low, lt: highs.sort(compare)[0], reverse, limit }, "text");
  return low === undefined ? { ...span, limit: 0 } : span;
}

/** Its spans are of the text. All else takes and gives arrays. */
export class CompoundForm extends Sorted<KeyType, ValueType> implements Form {
  /** `inner.form` changes when a small map gets its tree. */
  constructor(readonly compound: Compound, readonly inner: { form: Form }) {
    super("text", inner.form.valueType);
  }

  get size(): number {
    return this.inner.form.size;
  }

  get memoryBytes(): number {
    return this.inner.form.memoryBytes;
  }

  get keepsBuffers(): boolean {
    return false;
  }

  override spanOf(options: RangeOptions<KeyType>): Span<KeyType> {
    checkRange(options);
    return textSpan(this.compound, options);
  }

  get(query: Key): unknown {
    const text = this.compound.equalTo(query);
    return text === undefined ? undefined : this.inner.form.get(text);
  }

  has(query: Key): boolean {
    const text = this.compound.equalTo(query);
    return text !== undefined && this.inner.form.has(text);
  }

  override getAll(query: Key): unknown[] {
    const text = this.compound.equalTo(query);
    return text === undefined ? [] : this.inner.form.getAll(text);
  }

  override floor(query: Key): Pair<KeyType, ValueType> | undefined {
    const { form } = this.inner;
    const text = this.compound.equalTo(query);
    if (text !== undefined) return this.#opened(form.floor(text));
    return this.#opened(form.first({ lt: this.compound.cutAt(query, true), reverse: true }));
  }

  override ceiling(query: Key): Pair<KeyType, ValueType> | undefined {
    const text = this.compound.equalTo(query) ?? this.compound.cutAt(query, false);
    return text === undefined ? undefined : this.#opened(this.inner.form.ceiling(text));
  }

  findMany(
    keys: KeyArray,
    into: Answers<ValueArray> = newAnswers(this.valueType, keys.length),
  ): Answers<ValueArray> {
    const blank = blankOf(this.valueType);
    const values: ValueSlots = into.values;
    for (let i = 0; i < keys.length; i++) {
      const value = this.get(keys[i]);
      into.found[i] = Number(
        value !== undefined || (this.valueType === "any" && this.has(keys[i])),
      );
      values[i] = into.found[i] ? value : blank;
    }
    return into;
  }

  /** Where a batch finds no entry, its key is the empty array. */
  override get blankKey(): Key {
    return asKey([]);
  }

  read(span: Span<KeyType>, keys: KeyArray, values: ValueArray): number {
    const count = this.inner.form.read(span, keys, values);
    const slots: KeySlots = keys;
    for (let i = 0; i < count; i++) slots[i] = this.#keyOf(keys[i]);
    return count;
  }

  count(span: Span<KeyType>): number {
    return this.inner.form.count(span);
  }

  override countToRead(span: Span<KeyType>): number {
    return this.inner.form.countToRead(span);
  }

  override *iterate<W extends Kind>(
    span: Span<KeyType>,
    kind: W,
  ): Generator<Walked<KeyType, ValueType>[W], undefined> {
    for (const item of this.inner.form.iterate(span, kind)) {
      if (kind === "values") yield item;
      else yield (kind === "keys" ? this.#keyOf(item) : this.#opened(item as never)) as typeof item;
    }
  }

  override forEach<O>(callback: Visitor<KeyType, ValueType, O>, owner: O): void {
    this.inner.form.forEach((value, text) => callback(value, this.#keyOf(text), owner), owner);
  }

  rank(query: Key): number {
    const text = this.compound.cutAt(query, false);
    return text === undefined ? this.size : this.inner.form.rank(text);
  }

  at(position: number): Pair<KeyType, ValueType> {
    return this.#opened(this.inner.form.at(position))!;
  }

  insert(key: Key, value: unknown): void {
    this.inner.form.insert(this.compound.encode(key), value);
  }

  set(key: Key, value: unknown): void {
    this.inner.form.set(this.compound.encode(key), value);
  }

  delete(query: Key): number {
    const text = this.compound.equalTo(query);
    return text === undefined ? 0 : this.inner.form.delete(text);
  }

  withEntries({ keys, values }: Chunk<KeyType, ValueType>): void {
    this.inner.form.withEntries({ keys: textsOf(this.compound, keys, "keys"), values });
  }

  deleteRange(span: Span<KeyType>): void {
    this.inner.form.deleteRange(span);
  }

  verify(): void {
    this.inner.form.verify();
  }

  #keyOf(text: unknown): Key {
    return asKey(this.compound.decode(text as string));
  }

  #opened(entry: Pair<KeyType, ValueType> | undefined): Pair<KeyType, ValueType> | undefined {
    return entry && [this.#keyOf(entry[0]), entry[1]];
  }
}

/** Keys to store, from a program's array. */
export function textsOf(compound: Compound, keys: unknown, name: string): string[] {
  checkPlainArray(keys, name);
  return Array.from(keys as unknown[], (key) => compound.encode(key));
}
