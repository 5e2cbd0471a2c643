// Collects the numbers of one column. Their type, their unit, and whether 1.234 or 01/02/2024 is to
// be read one way or the other, are settled by all the rows together, without keeping their text.

import { describe } from "../../errors.ts";
import { exactKey } from "../../keys/ordinals.ts";
import {
  grown,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  TYPES,
  wordsOf,
} from "../../keys/types.ts";
import type { Spelling } from "../../index/store/origin.ts";
import { DAY_MS, nanosecondsOf, NS_PER_MS, parseInstant } from "../spelling/dates.ts";
import {
  parseDecimal,
  parseIpv4,
  plainInteger,
  survivesAsDouble,
  valueOf,
} from "../spelling/numbers.ts";
import { unreadable } from "../source/options.ts";
import { type Kind, KIND_NAMES, TIME_UNITS } from "../spelling/spellings.ts";

/** 0 is a decimal point or the day first; 1 is a decimal comma or the month first. */
export type Convention = 0 | 1;

export interface ColumnRules {
  kind: Kind;
  /** Absent to infer them. */
  type?: NumberType;
  spelling?: Spelling;
  convention?: Convention;
  /** What to go by if no row settles the convention. `text` is a cell that depends on it. */
  fallback(text: string): Convention | undefined;
  /** Names the cell that is being added, for a message. */
  place(): string;
}

interface Witness {
  place: string;
  text: string;
}

const WORD = 2 ** 32;
/** Text that is plain with a decimal point, and can mean nothing else. */
const PLAIN_DECIMAL = /^-?\d{1,15}\.(\d\d?|\d{4,20})$/;

export class Column {
  count = 0;
  /** Each number, or the nearest double. Times are milliseconds. */
  #doubles: Float64Array = new Float64Array(1024);
  /** Where a double is not enough: the low 64 bits of the integer, or a time's nanoseconds. */
  #exact?: BigUint64Array;
  /** Where the conventions disagree and none is settled: the number by convention 1, 0 as −0. */
  #otherwise?: Float64Array;
  #convention?: Convention;
  #ambiguous?: Witness;
  /** The first integer that a double would round. */
  #tooPrecise?: Witness;
  #fits = { u64: true, i64: true };

  /** The cell that `check` has passed. */
  #value: Scalar = 0;
  #otherValue?: number;
  #implied?: Convention;

  constructor(readonly rules: ColumnRules) {
    this.#convention = rules.convention;
  }

  /** Returns why the cell cannot be added, if it cannot. Otherwise `add` may follow. */
  check(text: string): string | undefined {
    const { kind, type } = this.rules;
    this.#otherValue = this.#implied = undefined;
    const plain = kind === "number" ? plainInteger(text) : -1;
    if (plain >= 0) {
      this.#value = plain;
      if (type !== "u32") return undefined;
    } else if (!this.#parse(text)) {
      if (text === "") return "the cell is empty";
      const isOtherWay = this.#read(text, 0) !== undefined || this.#read(text, 1) !== undefined;
      const way = kind === "time"
        ? "with the day and month in this file's order"
        : "with this file's decimal mark";
      return `${describe(text)} is not ${KIND_NAMES[kind]}${isOtherWay ? ` ${way}` : ""}`;
    }
    return this.#otherValue === undefined ? this.#misfit(text) : undefined;
  }

  add(text: string): void {
    const value = this.#value;
    const i = this.count++;
    if (i === this.#doubles.length) this.#grow();
    this.#convention ??= this.#implied;
    if (typeof value === "number") this.#doubles[i] = value;
    else this.#addExact(i, value, text);
    if (this.#otherValue !== undefined) {
      this.#ambiguous ??= { place: this.rules.place(), text };
      (this.#otherwise ??= newArray("f64", this.#doubles.length))[i] = this.#otherValue || -0;
    }
  }

  /** Adds whole numbers that the type is known to hold, and that a double holds exactly. */
  addAll(numbers: Float64Array): void {
    this.count += numbers.length;
    if (this.count > this.#doubles.length) this.#grow();
    this.#doubles.set(numbers, this.count - numbers.length);
  }

  finish(): { numbers: NumberArray; spelling: Spelling } {
    this.#settleConvention();
    const { kind } = this.rules;
    if (kind === "time") return this.#finishTimes();
    const type = this.rules.type ?? (kind === "ipv4" ? "u32" : this.#inferType());
    return { numbers: this.#toArray(type), spelling: kind };
  }

  #grow(): void {
    this.#doubles = grown(this.#doubles, this.count);
    this.#exact &&= grown(this.#exact, this.count);
    this.#otherwise &&= grown(this.#otherwise, this.count);
  }

  #read(text: string, convention: Convention): Scalar | undefined {
    if (this.rules.kind === "ipv4") return parseIpv4(text);
    if (this.rules.kind === "time") {
      const instant = parseInstant(text, convention ? "mdy" : "dmy");
      return instant && (instant.ns ? nanosecondsOf(instant) : instant.ms);
    }
    if (PLAIN_DECIMAL.test(text)) return convention ? undefined : Number(text) + 0;
    const decimal = parseDecimal(text, convention ? "," : ".");
    return decimal && valueOf(decimal);
  }

  #parse(text: string): boolean {
    const { kind } = this.rules;
    const mayDiffer = this.#convention === undefined &&
      (kind === "number" ? /[.,]/.test(text) : kind === "time" && /^\d\d?[-/]\d/.test(text));
    const first = this.#read(text, this.#convention ?? 0);
    const second = mayDiffer ? this.#read(text, 1) : first;
    if (first === undefined && second === undefined) return false;
    this.#value = first ?? second!;
    if (first === undefined || second === undefined) this.#implied = first === undefined ? 1 : 0;
    else if (first !== second) this.#otherValue = this.#approximate(second);
    return true;
  }

  #approximate(value: Scalar): number {
    if (typeof value === "number" || this.rules.kind !== "time") return Number(value);
    return Number((value - (value % NS_PER_MS + NS_PER_MS) % NS_PER_MS) / NS_PER_MS);
  }

  #misfit(text: string): string | undefined {
    const value = this.#value;
    const { kind, type, spelling } = this.rules;
    if (kind === "time") {
      const isFiner = typeof value === "bigint" && spelling && value % TIME_UNITS[spelling]! !== 0n;
      return isFiner ? `${describe(text)} is more precise than the index's times` : undefined;
    }
    if (Math.abs(Number(value)) === Infinity && !/inf|∞/i.test(text)) {
      return `${describe(text)} is too large for a double`;
    }
    if (!type || exactKey(value, type) !== undefined) return undefined;
    if (type === "f64" && !this.#losesDigits(value as bigint, text)) return undefined;
    return `${describe(text)} is not a number of type ${type}`;
  }

  #losesDigits(integer: bigint, text: string): boolean {
    const isAsked = this.rules.type === "f64" &&
      (integer > TYPES.u64.max || integer < TYPES.i64.min);
    return !isAsked && !/^[^x]*e/i.test(text) && !survivesAsDouble(integer);
  }

  #addExact(i: number, value: bigint, text: string): void {
    this.#exact ??= newArray("u64", this.#doubles.length);
    this.#doubles[i] = this.#approximate(value);
    this.#exact[i] = this.rules.kind === "time"
      ? value - BigInt(this.#doubles[i]) * NS_PER_MS
      : value;
    if (this.rules.kind === "time" || this.rules.type) return;
    this.#fits.u64 &&= value >= 0n && value <= TYPES.u64.max;
    this.#fits.i64 &&= value >= TYPES.i64.min && value <= TYPES.i64.max;
    if (!this.#tooPrecise && this.#losesDigits(value, text)) {
      this.#tooPrecise = { place: this.rules.place(), text };
    }
  }

  #settleConvention(): void {
    if (!this.#ambiguous) return;
    const { place, text } = this.#ambiguous;
    const { kind, type } = this.rules;
    const convention = this.#convention ?? this.rules.fallback(text);
    if (convention === undefined) {
      throw kind === "time"
        ? unreadable(
          place,
          `${describe(text)} may have the day or the month first`,
          "Use --date-order dmy or --date-order mdy.",
        )
        : unreadable(
          place,
          `${describe(text)} may have a decimal mark or a thousands mark`,
          'Use --decimal "." or --decimal ",".',
        );
    }
    for (let i = 0; i < this.count; i++) {
      const other = this.#otherwise![i];
      if (Object.is(other, 0)) continue;
      if (convention === 1) this.#doubles[i] = other + 0;
      if (kind === "number" && type && exactKey(this.#doubles[i], type) === undefined) {
        throw unreadable(
          place,
          `${this.#doubles[i]}, here or further on, is not a number of type ${type}`,
          "Use --decimal if the mark is misread.",
        );
      }
    }
  }

  #inferType(): NumberType {
    let { u64, i64 } = this.#fits;
    for (let i = 0; i < this.count && (u64 || i64); i++) {
      const double = this.#doubles[i];
      if (double < 0) u64 = false;
      if (!Number.isSafeInteger(double) && !this.#exact?.[i]) u64 = i64 = false;
    }
    if (u64 || i64) return u64 ? "u64" : "i64";
    if (!this.#tooPrecise) return "f64";
    const { place, text } = this.#tooPrecise;
    throw unreadable(
      place,
      `no type holds both ${describe(text)} exactly and the column's other numbers`,
      "Use --type to choose one, with --skip-invalid to leave out the rows that it cannot hold.",
    );
  }

  #toArray(type: NumberType): NumberArray {
    const doubles = this.#doubles.subarray(0, this.count);
    if (type === "f64") return doubles;
    if (type === "u32") return new Uint32Array(doubles);
    // In place, as words: a bigint for each of millions would cost more than all the parsing.
    const words = wordsOf(doubles);
    const exact = this.#exact && wordsOf(this.#exact);
    for (let i = 0; i < doubles.length; i++) {
      const double = doubles[i];
      const isSafe = Math.abs(double) <= Number.MAX_SAFE_INTEGER;
      words[2 * i] = isSafe ? double : exact![2 * i];
      words[2 * i + 1] = isSafe ? Math.floor(double / WORD) : exact![2 * i + 1];
    }
    return new TYPES[type].Array(doubles.buffer, 0, doubles.length);
  }

  #finishTimes(): { numbers: NumberArray; spelling: Spelling } {
    const ms = this.#doubles.subarray(0, this.count);
    const ns = this.#exact;
    const spelling = this.rules.spelling ??
      (ns
        ? ns.every((part) => part % 1000n === 0n) ? "time-us" : "time-ns"
        : ms.every((time) => time % DAY_MS === 0)
        ? "date"
        : "time-ms");
    const unit = TIME_UNITS[spelling]!;
    if (unit === NS_PER_MS) return { numbers: this.#toArray("i64"), spelling };
    const numbers = newArray("i64", this.count);
    for (let i = 0; i < this.count; i++) {
      const key = (BigInt(ms[i]) * NS_PER_MS + (ns?.[i] ?? 0n)) / unit;
      if ((numbers[i] = key, numbers[i]) === key) continue;
      const year = new Date(ms[i]).getUTCFullYear();
      throw unreadable(
        this.rules.place(),
        `times in nanoseconds reach from 1678 to 2261, but one is in ${year}`,
      );
    }
    return { numbers, spelling };
  }
}
