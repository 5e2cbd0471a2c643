// Reads a span of any store piece by piece. The entries of one key are read together, when the first
// of them is reached. If the store changes, reading goes on from the next key as the store is then.

import type { KeyTraits } from "../../keys/key_traits.ts";
import { type Span, spanAfter } from "../../keys/span.ts";
import { areEqual } from "../../keys/traits.ts";
import type {
  ArrayOf,
  KeyArray,
  KeyType,
  Scalar,
  ValueArray,
  ValueType,
} from "../../keys/types.ts";

/** What each kind of iterator gives. */
export interface Walked<T extends KeyType, V extends ValueType> {
  entries: [key: Scalar<T>, value: Scalar<V>];
  keys: Scalar<T>;
  values: Scalar<V>;
}

export type Kind = keyof Walked<KeyType, ValueType>;

export type Visitor<T extends KeyType, V extends ValueType, O> = (
  value: Scalar<V>,
  key: Scalar<T>,
  owner: O,
) => void;

interface Piece<T extends KeyType, V extends ValueType> {
  keys: ArrayOf<T>;
  values: ArrayOf<V>;
}

/** The part of a store that iteration needs. */
interface Readable<T extends KeyType, V extends ValueType> {
  readonly keyType: T;
  readonly traits: KeyTraits;
  readonly version: number;
  readonly keepsBuffers: boolean;
  readonly successor?: Readable<T, V>;
  newChunk(length: number): Piece<T, V>;
  read(span: Span<T>, keys: ArrayOf<T>, values: ArrayOf<V>): number;
  readAll(span: Span<T>): Piece<T, V>;
  countToRead(span: Span<T>): number;
}

/** A loop may stop early or change the store at each step, so pieces start short. */
const FIRST_PIECE = 16;
const PIECE_AFTER_CHANGE = 4;
/** A limit up to this is read at once. */
const SHORT_LIMIT = 128;
const PIECE_GROWTH = 4;
const LONGEST_PIECE = 1024;
/** Long text keys come in shorter pieces. */
const PIECE_CHARACTERS = 2 ** 21;

const NO_VALUES = new Float64Array();

/** A class rather than a generator, since engines inline its `next` into the caller's loop. */
class Cursor<T extends KeyType, V extends ValueType> {
  readonly #walker: Walker<T, V>;
  #store: Readable<T, V>;
  readonly #kind: Kind;
  readonly #givesPairs: boolean;
  /** From the start of the piece on. */
  #span: Span<T>;
  #keys: KeyArray = NO_VALUES;
  #values: ValueArray = NO_VALUES;
  #given = 0;
  #count = 0;
  /** Where only keys are given: how often the piece's one key comes after the piece has ended. */
  #repeats = 0;
  #isLastPiece = false;
  #version = 0;
  #size: number;
  /** Set if it has no turn with the store's buffer, or another cursor has taken that from it. */
  #isOnItsOwn: boolean;
  #ownBuffer?: Piece<T, V>;

  constructor(walker: Walker<T, V>, span: Span<T>, kind: Kind, ownBuffer?: Piece<T, V>) {
    this.#walker = walker;
    this.#store = walker.store;
    this.#kind = kind;
    this.#givesPairs = kind === "entries";
    this.#isOnItsOwn = ownBuffer !== undefined || !walker.store.keepsBuffers;
    this.#ownBuffer = ownBuffer;
    this.#span = span;
    this.#size = span.limit <= SHORT_LIMIT ? span.limit : FIRST_PIECE;
  }

  next(): IteratorResult<Walked<T, V>[Kind], undefined> {
    const done = (this.#given >= this.#count || this.#version !== this.#store.version) &&
      this.#advance() === false;
    let value;
    if (!done) {
      const i = this.#given++;
      if (this.#givesPairs === true) value = [this.#keys[i], this.#values[i]];
      else value = this.#kind === "keys" ? this.#keys[i] : this.#values[i];
    }
    return { value, done } as IteratorResult<Walked<T, V>[Kind], undefined>;
  }

  return(value?: undefined): IteratorResult<never, undefined> {
    this.#finish();
    return { value, done: true };
  }

  throw(error: unknown): never {
    this.#finish();
    throw error;
  }

  /** The cursor has its buffer to itself, so a piece's place can stay in local variables. */
  static forEach<T extends KeyType, V extends ValueType, O>(
    cursor: Cursor<T, V>,
    callback: Visitor<T, V, O>,
    owner: O,
  ): void {
    while (cursor.#hasNext()) {
      const store = cursor.#store;
      const keys = cursor.#keys;
      const values = cursor.#values;
      const count = cursor.#count;
      const version = cursor.#version;
      let i = cursor.#given;
      do callback(values[i] as Scalar<V>, keys[i] as Scalar<T>, owner); while (
        ++i < count && store.version === version
      );
      cursor.#given = i;
    }
  }

  #hasNext(): boolean {
    return (this.#given < this.#count && this.#version === this.#store.version) || this.#advance();
  }

  #isInsideKey(place: number): boolean {
    return place < this.#count &&
      areEqual(this.#store.traits, this.#keys[place], this.#keys[this.#given - 1]);
  }

  /**
   * Moves to the next piece if it must. As one function this is too long for V8 to inline into
   * `next`, which then stays short enough to be inlined itself.
   */
  #advance(): boolean {
    if (this.#count > 0) {
      if (this.#isInsideKey(this.#given)) return true;
      if (this.#repeats > 0) {
        const again = Math.min(this.#repeats, this.#count);
        this.#repeats -= again;
        this.#given -= again;
        this.#span = { ...this.#span, limit: this.#span.limit - again };
        return true;
      }
      const isChanged = this.#version !== this.#store.version;
      if (this.#isLastPiece && !isChanged) return this.#finish();
      const last = this.#keys[this.#given - 1];
      this.#span = spanAfter(this.#span, this.#store.keyType, last, this.#given);
      const fitting = typeof last === "string" ? PIECE_CHARACTERS / last.length : Infinity;
      this.#size = isChanged
        ? PIECE_AFTER_CHANGE
        : Math.min(PIECE_GROWTH * this.#size, LONGEST_PIECE, Math.floor(fitting));
      this.#count = 0;
    }
    const span = this.#span;
    const size = this.#size;
    if (size === 0 || span.limit === 0) return this.#finish();

    this.#store = this.#store.successor ?? this.#store;
    let { keys, values } = this.#buffer();
    let count = this.#store.read(span.limit > size ? { ...span, limit: size } : span, keys, values);
    this.#isLastPiece = count < size || count === span.limit;
    if (!this.#isLastPiece) {
      // The last key may have more entries. Leave it for next time, unless it is the only one.
      while (count > 0 && areEqual(this.#store.traits, keys[count - 1], keys[size - 1])) count--;
      if (count === 0) {
        const key = keys[0] as Scalar<T>;
        const { reverse, limit } = span;
        const run = { low: key, high: key, reverse, limit };
        if (this.#kind === "keys") {
          count = size;
          this.#repeats = this.#store.countToRead(run) - size;
        } else {
          ({ keys, values } = this.#store.readAll(run));
          count = keys.length;
        }
      }
    }
    this.#keys = keys;
    this.#values = values;
    this.#given = 0;
    this.#count = count;
    this.#version = this.#store.version;
    return count > 0 || this.#finish();
  }

  #buffer(): Piece<T, V> {
    if (this.#isOnItsOwn) {
      if (!this.#ownBuffer || this.#ownBuffer.keys.length < this.#size) {
        this.#ownBuffer = this.#store.newChunk(this.#size);
      }
      return this.#ownBuffer;
    }
    const walker = this.#walker;
    if (walker.holder && walker.holder !== this) walker.holder.#giveUpBuffer();
    walker.holder = this;
    return walker.buffer ??= this.#store.newChunk(LONGEST_PIECE);
  }

  /** Keeps only the current key's entries. Abandoned cursors get here too, so this must be cheap. */
  #giveUpBuffer(): void {
    this.#isOnItsOwn = true;
    if (this.#count === 0) return;
    const current = this.#given - 1;
    let end = this.#given;
    while (this.#isInsideKey(end)) end++;
    this.#span = { ...this.#span, limit: this.#span.limit - current };
    this.#isLastPiece &&= end === this.#count;
    this.#keys = this.#keys.slice(current, end);
    this.#values = this.#values.slice(current, end);
    this.#given = 1;
    this.#count = end - current;
  }

  #finish(): false {
    this.#count = 0;
    this.#size = 0;
    if (this.#walker.holder === this) this.#walker.holder = undefined;
    return false;
  }
}

// This gives it Symbol.iterator, and the iterator helpers where the engine has them.
Object.setPrototypeOf(Cursor.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));

/** A store's iterators. They take turns with one buffer, since a new one costs more than a short loop. */
export class Walker<T extends KeyType, V extends ValueType> {
  buffer?: Piece<T, V>;
  /** The cursor whose entries are in the buffer. */
  holder?: Cursor<T, V>;
  /** The buffer of `forEach`, while none is running. */
  #spare?: Piece<T, V>;

  constructor(readonly store: Readable<T, V>) {}

  iterate<W extends Kind>(span: Span<T>, kind: W): Generator<Walked<T, V>[W], undefined> {
    return new Cursor(this, span, kind) as unknown as Generator<Walked<T, V>[W], undefined>;
  }

  forEach<O>(span: Span<T>, callback: Visitor<T, V, O>, owner: O): void {
    const { store } = this;
    const buffer = this.#spare ?? store.newChunk(store.keepsBuffers ? LONGEST_PIECE : FIRST_PIECE);
    this.#spare = undefined;
    Cursor.forEach(new Cursor(this, span, "entries", buffer), callback, owner);
    this.#spare = buffer;
  }
}
