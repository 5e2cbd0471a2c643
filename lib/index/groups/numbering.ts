// Makes one number of a group and a number, so that the numeric tree can hold them. This is part of
// the file format.
//
//   high bits   the group's place among the names, in their order
//   low bits    1 + the number's distance from the first that has room
//
// The lowest and the highest of a group's numbers belong to no key. They stand for all that lies
// below its room, and above it.

import { ByteStrings } from "../../arrays/byte_strings.ts";
import type { NamedArrays, SavedArrays } from "../../arrays/section.ts";
import { countLeading } from "../../keys/arrays.ts";
import { type Compound, ordinalFrom } from "../../keys/compound.ts";
import { keyOf, ordinalOf } from "../../keys/ordinals.ts";
import { TRAITS } from "../../keys/traits.ts";
import {
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  TYPES,
} from "../../keys/types.ts";

/** What a file says of a numbering, beside its names. */
export interface NumberingState {
  /** The ordinal, in decimal, of the first number that has room. */
  first: string;
  lowBits: number;
}

const KEY_BITS = 63;
/** If there are bits to spare, a group has room for this many times the span of today's numbers. */
const SPARE_BITS = 4;
const UNKNOWN = -1;
/** Of names that are in a file, only the first that are met are kept. Every search begins with those. */
const KEPT_FROM_FILE = 256;

function bitLength(whole: bigint): number {
  return whole === 0n ? 0 : whole.toString(2).length;
}

function extremesOf(numbers: NumberArray): [least: Scalar, most: Scalar] {
  let least = 0;
  let most = 0;
  for (let i = 1; i < numbers.length; i++) {
    if (numbers[i] < numbers[least]) least = i;
    if (numbers[i] > numbers[most]) most = i;
  }
  return [numbers[least], numbers[most]];
}

export class Numbering {
  readonly #type: NumberType;
  readonly #lowBits: bigint;
  /** The highest of the low bits' values. */
  readonly #top: bigint;
  /** The ordinals of the first and the last number that have room. */
  readonly #first: bigint;
  readonly #last: bigint;
  readonly #names = new Map<number, string>();
  readonly #places = new Map<string, number>();

  /** `names` has the text of each group, in order. */
  constructor(
    readonly compound: Compound,
    readonly names: ByteStrings,
    readonly state: NumberingState,
  ) {
    const isSound = compound.lastType in TYPES && /^-?\d+$/.test(state.first) &&
      Number.isInteger(state.lowBits) && state.lowBits >= 2 &&
      state.lowBits + bitLength(BigInt(names.count)) <= KEY_BITS;
    if (!isSound) throw new RangeError("its fields for groups contradict each other");
    this.#type = compound.lastType as NumberType;
    this.#lowBits = BigInt(state.lowBits);
    this.#top = 2n ** this.#lowBits - 1n;
    this.#first = BigInt(state.first);
    const greatest = ordinalOf(TYPES[this.#type].max, this.#type);
    const last = this.#first + this.#top - 2n;
    this.#last = last < greatest ? last : greatest;
  }

  /** For some groups in order, and all their numbers. Undefined if they do not fit. */
  static of(compound: Compound, groups: string[], numbers: NumberArray): Numbering | undefined {
    if (groups.length === 0) return undefined;
    const type = compound.lastType as NumberType;
    const [least, most] = extremesOf(numbers).map((number) => ordinalOf(number, type));
    const needed = bitLength(most - least + 2n);
    const lowBits = Math.min(needed + SPARE_BITS, KEY_BITS - bitLength(BigInt(groups.length)));
    if (lowBits < needed) return undefined;
    // Numbers such as times mostly grow, so most of the spare room lies above them.
    const wanted = least - (2n ** BigInt(lowBits) - (most - least + 3n)) / 4n;
    const lowest = ordinalOf(TYPES[type].min, type);
    const names = new ByteStrings();
    for (const group of groups) names.addText(group);
    return new Numbering(compound, names, {
      first: String(wanted > lowest ? wanted : lowest),
      lowBits,
    });
  }

  static open(compound: Compound, state: NumberingState, saved: SavedArrays): Numbering {
    return new Numbering(compound, ByteStrings.open("group", saved), state);
  }

  toArrays(): NamedArrays {
    return this.names.toArrays("group");
  }

  nameAt(place: number): string {
    let name = this.#names.get(place);
    if (name === undefined) this.#keep(this.#names, place, name = this.names.textOf(place));
    return name;
  }

  /** A group's place among the names, or -1. */
  placeOf(group: string): number {
    const known = this.#places.get(group);
    if (known !== undefined) return known;
    const place = this.placeAtOrBelow(group);
    if (place < 0 || this.nameAt(place) !== group) return UNKNOWN;
    this.#keep(this.#places, this.nameAt(place), place);
    return place;
  }

  /** That of the last name at or below a text, or -1. */
  placeAtOrBelow(text: string): number {
    return countLeading(this.names.count, (i) => TRAITS.text.compare(this.nameAt(i), text) <= 0) -
      1;
  }

  placeIn(key: bigint): number {
    return Number(key >> this.#lowBits);
  }

  areOfOneGroup(one: bigint, other: bigint): boolean {
    return (one | this.#top) === (other | this.#top);
  }

  lastIn(key: bigint): Scalar {
    return keyOf(this.#ordinalIn(key), this.#type);
  }

  textOf(key: bigint): string {
    return this.compound.withLast(this.nameAt(this.placeIn(key)), this.lastIn(key));
  }

  /** Whether it is the number of some compound key. */
  isKey(key: bigint): boolean {
    const ordinal = this.#ordinalIn(key);
    return key >= 0n && this.placeIn(key) < this.names.count && ordinal >= this.#first &&
      ordinal <= this.#last;
  }

  /** The lowest number of a group, which is no key. */
  startOf(place: number): bigint {
    return BigInt(place) << this.#lowBits;
  }

  /** Any text has its place: the keys at or above it are just those at or above this number. */
  numberOf(text: string): bigint {
    const place = this.placeAtOrBelow(text);
    if (place < 0 || !text.startsWith(this.nameAt(place))) return this.startOf(place + 1);
    const ordinal = ordinalFrom(text.slice(this.nameAt(place).length), this.#type);
    return this.startOf(place) + this.#lowPart(ordinal);
  }

  /** The same for many keys, by their parts. One of an unknown group is below all keys. */
  numbersOf(placeAt: (i: number) => number, lasts: NumberArray): BigInt64Array {
    const numbers = newArray("i64", lasts.length);
    const size = this.#top + 1n;
    const type = this.#type;
    for (let i = 0; i < lasts.length; i++) {
      const low = this.#lowPart(type === "i64" ? lasts[i] as bigint : ordinalOf(lasts[i], type));
      numbers[i] = BigInt(placeAt(i)) * size + low;
    }
    return numbers;
  }

  #keep<K, V>(kept: Map<K, V>, key: K, value: V): void {
    if (this.names.isLoaded || kept.size < KEPT_FROM_FILE) kept.set(key, value);
  }

  #lowPart(ordinal: bigint): bigint {
    if (ordinal < this.#first) return 0n;
    return ordinal > this.#last ? this.#top : ordinal - this.#first + 1n;
  }

  #ordinalIn(key: bigint): bigint {
    return this.#first + ((key & this.#top) - 1n);
  }
}
