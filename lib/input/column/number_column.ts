import { describe } from "../../errors.ts";
import { integerIn, LAST_INTEGER, LAST_WORDS } from "../../keys/digits.ts";
import { TRAITS } from "../../keys/traits.ts";
import {
  grown,
  type KeyType,
  MAX_U128,
  type NumberType,
  type Scalar,
  TYPES,
  wordsOf,
} from "../../keys/types.ts";
import type { Fault } from "../source/options.ts";
import { doubtfulMarkFault, MARKS, otherMarkFault } from "../spelling/conventions.ts";
import {
  type DecimalMark,
  integerBounds,
  MAX_SAFE_DIGITS,
  parseDecimal,
  PLAIN_DECIMAL,
  plainInteger,
  plainNumberIn,
  survivesAsDouble,
  valueOf,
} from "../spelling/numbers.ts";
import { abridgedFault, isAbridged, losesDigits } from "../spelling/precision.ts";
import { whyNot } from "../spelling/spellings.ts";
import {
  adviceFor,
  type Cells,
  type Column,
  type ColumnRules,
  type Finished,
  WIDE_KEY_BYTES,
} from "./column.ts";
import { Doubles, type HeldDoubles, toType } from "./doubles.ts";
import { type HeldTexts, Respellings } from "./respellings.ts";
import { asDoubles, isLong, type TypedNumbers } from "./typed_numbers.ts";

export interface NumberRules extends ColumnRules {
  mark?: DecimalMark;
  /** What to go by if no row settles the mark. `text` is a cell that depends on it. */
  usualMark(text: string): DecimalMark | undefined;
}

const PLAIN_NUMBER = /^-?\d+(\.\d{1,20})?$/;
const LONG_INTEGER = /^-?\d{17,40}$/;
const PLAIN_SCIENTIFIC = /^-?\d\.\d{4,20}e(-\d\d?|\+?0?\d)$/i;
const SCIENTIFIC = /^[^x]*e/i;
const MAX_U32 = 2 ** 32 - 1;
const SIGN_BIT = 2 ** 31;

/** `cell` counts from the column's start. */
interface Witness {
  cell: number;
  text: string;
  double?: number;
}

type Held = HeldDoubles & HeldTexts & { exact: BigUint64Array; huge: bigint[] };

/** A bigint only for a whole number past 2^53. */
function readNumber(text: string, mark: DecimalMark): Scalar | undefined {
  if (PLAIN_DECIMAL.test(text) || PLAIN_SCIENTIFIC.test(text)) {
    return mark === "." ? Number(text) + 0 : undefined;
  }
  if (LONG_INTEGER.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
  const decimal = parseDecimal(text, mark);
  return decimal && valueOf(decimal);
}

function isHuge(integer: bigint): boolean {
  return integer > TYPES.u64.max || integer < TYPES.i64.min;
}

/** Whether a double would stand for another integer. One with an exponent is not meant exactly. */
function isRounded(integer: bigint, text: string): boolean {
  return !SCIENTIFIC.test(text) && !survivesAsDouble(integer);
}

export class NumberColumn implements Column {
  readonly parser = "whole";
  first = 0;
  readonly #doubles: Doubles<DecimalMark>;
  /** By place, the integers past 2^53: their bits if 64 hold them, and else themselves. */
  #exact: BigUint64Array = new BigUint64Array();
  #huge: bigint[] = [];
  /** The first integer, and the first other number, that a double would round. */
  #roundedInteger?: Witness;
  #roundedDecimal?: Witness;
  /** The first number that a spreadsheet may have rounded. */
  #abridged?: Witness;
  /** Of keys, unless a flag says that they are numbers. */
  #respellings?: Respellings;
  /** What the survey has found. `hasOther` is for a number that no type of integer holds. */
  readonly #seen = {
    hasNegative: false,
    needsAllBits: false,
    hasHuge: false,
    hasOther: false,
    hasFraction: false,
  };
  #settledMark?: DecimalMark;

  constructor(readonly rules: NumberRules) {
    this.#doubles = new Doubles(MARKS, rules.mark);
    const mayBeCodes = rules.typeFlag === "--type" && (!rules.type || rules.isFixed);
    if (mayBeCodes) this.#respellings = new Respellings();
  }

  get count(): number {
    return this.#doubles.count;
  }

  get wideBytes(): number {
    return this.rules.type === "u128" || this.#huge.length > 0 ? this.count * WIDE_KEY_BYTES : 0;
  }

  add(text: string): Fault | undefined {
    const plain = plainInteger(text);
    if (this.rules.type === "u32" && plain > MAX_U32) return this.#misfit(plain, text);
    const cell = this.count;
    const isPlain = plain >= 0 || PLAIN_NUMBER.test(text);
    if (plain >= 0) {
      this.#doubles.push(plain);
    } else {
      const fault = this.#addSpelled(text, isPlain);
      if (fault) return fault;
      if (!isPlain && !this.#abridged && isAbridged(text)) {
        this.#abridged = this.#witness(text, cell);
      }
    }
    this.#respellings?.note(cell, text, isPlain);
  }

  addBytes(bytes: Uint8Array, from: number, to: number, parsed: number): boolean {
    const { type } = this.rules;
    const takesPoints = this.#doubles.way === "." && (type === undefined || type === "f64");
    let number = parsed >= 0 ? parsed : plainNumberIn(bytes, from, to, takesPoints);
    if (number < 0) number = this.#longIntegerIn(bytes, from, to);
    if (number < 0 || (type === "u32" && number > MAX_U32)) return false;
    this.#respellings?.noteBytes(this.count, bytes, from, to, takesPoints);
    this.#doubles.push(number);
    return true;
  }

  addTyped({ values, nsPerUnit, expected }: TypedNumbers): boolean {
    const { type } = this.rules;
    const { min, max } = asDoubles(values, this.#doubles.room(values.length, expected));
    const needsBits = isLong(values) && !(Number.isSafeInteger(min) && Number.isSafeInteger(max));
    const fits = values instanceof Float64Array || type === "f64"
      ? type === "f64" && !needsBits && !Number.isNaN(min)
      : !type || (this.#holds(min) && this.#holds(max));
    if (nsPerUnit || !fits) return false;
    if (needsBits) this.#keepBits(values);
    this.#doubles.count += values.length;
    return true;
  }

  truncate(count: number): void {
    this.#exact.fill(0n, count, this.count);
    this.#huge.length = Math.min(this.#huge.length, count);
    const end = this.first + count;
    if (this.#roundedInteger?.cell! >= end) this.#roundedInteger = undefined;
    if (this.#roundedDecimal?.cell! >= end) this.#roundedDecimal = undefined;
    if (this.#abridged?.cell! >= end) this.#abridged = undefined;
    this.#respellings?.truncate(count);
    this.#doubles.truncate(count);
  }

  takeOut(keep: (cells: Cells) => void): void {
    const exact = this.#exact.subarray(0, this.count);
    keep({ exact, huge: this.#huge, ...this.#doubles.takeOut(), ...this.#respellings?.takeOut() });
    exact.fill(0n);
    this.#huge = [];
  }

  putBack(cells: Cells): void {
    const held = cells as Held;
    this.#exact = held.exact;
    this.#huge = held.huge;
    this.#doubles.putBack(held);
    this.#respellings?.putBack(held);
  }

  survey(): void {
    this.#settleMark();
    if (this.#abridged) this.#seen.hasFraction ||= !this.#doubles.values.every(Number.isInteger);
    if (!this.rules.type) this.#surveyIntegers();
  }

  finish(): Finished {
    this.#settleMark();
    const type = this.rules.type ?? this.#inferType();
    if (this.#roundedDecimal) this.#warnOfRounding(this.#roundedDecimal);
    const { values, way } = this.#doubles;
    if (this.#abridged && this.rules.type !== "f64" && !this.#seen.hasFraction) {
      this.rules.reporter.warn(this.#abridged.cell, abridgedFault(this.#abridged.text));
    }
    this.#roundedDecimal = this.#abridged = undefined;
    this.#warnOfMerger(type);
    const keys = type === "u128"
      ? Array.from(values, (double, i) => this.#integerAt(i, double))
      : toType(values, type as NumberType, this.#exact);
    return { keys, type, spelling: "number", decimal: way };
  }

  #witness(text: string, cell = this.count): Witness {
    return { cell: this.first + cell, text };
  }

  /** Keeps the bits of the next cell, and gives its double. -1 if it needs a closer look. */
  #longIntegerIn(bytes: Uint8Array, from: number, to: number): number {
    const { type } = this.rules;
    const double = integerIn(bytes, from, to);
    if (double <= Number.MAX_SAFE_INTEGER) return double;
    if (type === "u32" || type === "f64" || (type === "i64" && LAST_WORDS[1] >= SIGN_BIT)) {
      return -1;
    }
    if (!type && !this.#roundedInteger && !survivesAsDouble(LAST_INTEGER[0])) return -1;
    this.#exactUpTo(this.count + 1)[this.count] = LAST_INTEGER[0];
    return double;
  }

  #exactUpTo(count: number): BigUint64Array {
    if (count > this.#exact.length) this.#exact = grown(this.#exact, count);
    return this.#exact;
  }

  #keepBits(integers: BigInt64Array | BigUint64Array): void {
    const { count } = this;
    this.#exactUpTo(count + integers.length).set(integers, count);
    if (this.#roundedInteger) return;
    const place = integers.findIndex((integer) => !survivesAsDouble(integer));
    if (place >= 0) this.#roundedInteger = this.#witness(String(integers[place]), count + place);
  }

  #addSpelled(text: string, isPlain: boolean): Fault | undefined {
    const doubles = this.#doubles;
    const point = isPlain && doubles.way === "." ? text.indexOf(".") : -1;
    if (point >= 0 && point <= MAX_SAFE_DIGITS) {
      return this.#addDouble(Number(text) + 0, text, ".");
    }
    const first = readNumber(text, doubles.way ?? ".");
    const mayDiffer = doubles.way === undefined && /[.,]/.test(text);
    const second = mayDiffer ? readNumber(text, ",") : first;
    const value = first ?? second;
    if (value === undefined) {
      const hasOtherMark = MARKS.some((mark) => parseDecimal(text, mark));
      return hasOtherMark ? otherMarkFault(text, doubles.way!) : { cause: whyNot("number", text) };
    }
    if (first !== undefined && second !== undefined && first !== second) {
      doubles.pushBoth(Number(first), Number(second), text);
      return undefined;
    }
    const mark = doubles.way ?? (first === undefined ? "," : ".");
    const fault = typeof value === "bigint"
      ? this.#addInteger(value, text)
      : this.#addDouble(value, text, mark);
    if (!fault && first !== second) doubles.way = mark;
    return fault;
  }

  #addInteger(integer: bigint, text: string): Fault | undefined {
    const { type } = this.rules;
    const cell = this.count;
    const fits = type === "f64" ? !isRounded(integer, text) : !type || this.#holds(integer);
    if (!fits) return this.#misfit(integer, text);
    const double = Number(integer);
    if (!Number.isFinite(double)) return { cause: `${describe(text)} is too large for a double` };
    if (!type && !this.#roundedInteger && isRounded(integer, text)) {
      this.#roundedInteger = this.#witness(text);
    }
    if (isHuge(integer)) this.#huge[cell] = integer;
    else this.#exactUpTo(cell + 1)[cell] = integer;
    this.#doubles.push(double);
  }

  #addDouble(double: number, text: string, mark: DecimalMark): Fault | undefined {
    const { type } = this.rules;
    if (!Number.isFinite(double) && !/inf|∞/i.test(text)) {
      return { cause: `${describe(text)} is too large for a double` };
    }
    if (type && type !== "f64") {
      // The double may be whole though the number is not, and another though the number is whole.
      const [floor, ceiling] = integerBounds(parseDecimal(text, mark)!);
      if (floor !== ceiling || !this.#holds(floor)) return this.#misfit(double, text);
      if (!Number.isSafeInteger(double)) return this.#addInteger(floor, text);
    } else if (!this.#roundedDecimal && losesDigits(double, text, mark)) {
      this.#roundedDecimal = { ...this.#witness(text), double };
    }
    this.#doubles.push(double);
  }

  #holds(value: Scalar): boolean {
    return TRAITS[this.rules.type!].equalTo(value) !== undefined;
  }

  /** Names a type that would hold the number. */
  #misfit(value: Scalar, text: string): Fault {
    const { type, typeFlag } = this.rules;
    const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
    const integerTypes: KeyType[] = typeFlag === "--type" ? ["u64", "i64", "u128"] : ["u64", "i64"];
    const other = isWhole
      ? integerTypes.find((type) => TRAITS[type].equalTo(value) !== undefined)
      : "f64";
    const cause = type === "f64"
      ? `${describe(text)} would lose digits as a number of type f64`
      : `${describe(text)} is not a number of type ${type}`;
    return { cause, advice: other && adviceFor(`${typeFlag} ${other}`, this.rules) };
  }

  #settleMark(): void {
    const { doubtful, values, way } = this.#doubles;
    if (!doubtful) return;
    const { type, reporter } = this.rules;
    const mark = this.#settledMark ??= way ?? this.rules.usualMark(doubtful.text) ??
      reporter.refuse(this.first + doubtful.cell, doubtfulMarkFault(doubtful.text));
    this.#doubles.settle(mark, (cell) => {
      if (!type || this.#holds(values[cell])) return;
      reporter.reject(this.first + cell, this.#misfit(values[cell], String(values[cell])));
      values[cell] = 0;
    });
  }

  #integerAt(cell: number, double: number): bigint {
    return Number.isSafeInteger(double) ? BigInt(double) : this.#huge[cell] ?? this.#exact[cell];
  }

  #surveyIntegers(): void {
    const seen = this.#seen;
    const { values } = this.#doubles;
    const words = wordsOf(this.#exact);
    for (let i = 0; i < values.length && !seen.hasOther; i++) {
      if (values[i] < 0) seen.hasNegative = true;
      if (Number.isSafeInteger(values[i])) continue;
      const high = words[2 * i + 1];
      if (high > 0) seen.needsAllBits ||= values[i] > 0 && high >= SIGN_BIT;
      else if (this.#huge[i] <= MAX_U128) seen.hasHuge = true;
      else seen.hasOther = true;
    }
  }

  /** The narrowest type that holds every number as an integer, if all are integers. */
  #integerType(): KeyType | undefined {
    const { hasNegative, needsAllBits, hasHuge, hasOther } = this.#seen;
    if (hasOther) return undefined;
    if (hasHuge) return hasNegative || this.rules.typeFlag !== "--type" ? undefined : "u128";
    if (!hasNegative) return "u64";
    return needsAllBits ? undefined : "i64";
  }

  #inferType(): KeyType {
    const type = this.#integerType();
    if (type || !this.#roundedInteger) return type ?? "f64";
    const { typeFlag, reporter } = this.rules;
    const { cell, text } = this.#roundedInteger;
    const choose =
      `${typeFlag} to choose one, with --skip-invalid for the rows that it cannot hold`;
    return reporter.refuse(cell, {
      cause: `no type holds both ${describe(text)} exactly and the column's other numbers`,
      advice: typeFlag === "--type" ? `Use --type text, or ${choose}` : `Use ${choose}`,
    });
  }

  #warnOfMerger(type: KeyType): void {
    const { values } = this.#doubles;
    const exact = (cell: number) => {
      if (type === "f64" || Number.isSafeInteger(values[cell])) return values[cell];
      const integer = this.#integerAt(cell, values[cell]);
      return type === "i64" ? BigInt.asIntN(64, integer) : integer;
    };
    const merger = this.#respellings?.findMerger(values, exact);
    if (!merger) return;
    this.#respellings = undefined;
    this.rules.reporter.warn(this.first + merger.cell, {
      cause: `${merger.texts.map(describe).join(" and ")} are the same number, and so one key`,
      advice: `${adviceFor("--type text", this.rules)} to keep them apart`,
    });
  }

  #warnOfRounding({ cell, text, double }: Witness): void {
    const { typeFlag, reporter } = this.rules;
    const cause = `${
      describe(text)
    } has more digits than a double holds, and is stored as ${double}`;
    const isKey = typeFlag === "--type";
    const mayBeTime = !this.rules.isFixed && /^\d{10}[.,]\d{1,9}$/.test(text);
    const forTimes = mayBeTime ? ", or --time-unit ns if these are seconds since 1970" : "";
    reporter.warn(cell, {
      cause: isKey ? `${cause}, so keys that differ may become one` : cause,
      advice: isKey
        ? `${adviceFor("--type text", this.rules)} to keep every digit${forTimes}`
        : "An index of whole rows, built without --value, keeps every digit",
    });
  }
}
