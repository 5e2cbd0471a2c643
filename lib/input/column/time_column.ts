import { describe } from "../../errors.ts";
import { type Spelling, SPELLINGS } from "../../index/table/origin.ts";
import { grown, newArray } from "../../keys/types.ts";
import type { Fault } from "../source/options.ts";
import { type DateOrders, doubtfulOrderFault, ORDERS } from "../spelling/conventions.ts";
import {
  cutTo,
  type DateOrder,
  DAY_MS,
  type Instant,
  instantAfter,
  nanosecondsOf,
  NS_PER_MS,
  plainInstantIn,
} from "../spelling/dates.ts";
import { type DecimalMark, parseDecimal } from "../spelling/numbers.ts";
import { TIME_UNITS } from "../spelling/spellings.ts";
import { adviceFor, type Cells, type Column, type ColumnRules, type Finished } from "./column.ts";
import { Doubles, type HeldDoubles, toType } from "./doubles.ts";
import { asInstants, type TypedNumbers } from "./typed_numbers.ts";

export interface TimeRules extends ColumnRules {
  /** Absent to take the coarsest unit that holds every time. */
  spelling?: Spelling;
  orders: DateOrders;
  /** Set if a number is a time too, in seconds since 1970: its decimal mark. */
  secondsMark?: DecimalMark;
  /** Whether a time that is finer than the spelling's unit is cut, rather than refused. */
  cutsTimes?: boolean;
}

/** Within these milliseconds of 1970, 64 bits surely count a time's nanoseconds. */
const SAFE_NS_MS = 9_223_372_036_853;
const NS_RANGE = "times in nanoseconds reach only from 1678 to 2261";

function fitsNanoseconds(instant: Instant): boolean {
  if (Math.abs(instant.ms) <= SAFE_NS_MS) return true;
  const ns = nanosecondsOf(instant);
  return BigInt.asIntN(64, ns) === ns;
}

export class TimeColumn implements Column {
  readonly parser = "ms";
  readonly wideBytes = 0;
  first = 0;
  readonly #ms: Doubles<DateOrder>;
  /** By place, the nanoseconds after each millisecond. It ends early if the rest are 0. */
  #ns: Uint32Array = new Uint32Array();
  readonly #unitNs: number;
  #hasCut = false;
  #settledOrder?: DateOrder;
  /** The coarsest unit that holds every time that has been surveyed. */
  #surveyed: Spelling = "date";

  constructor(readonly rules: TimeRules) {
    this.#ms = new Doubles(ORDERS, rules.orders.given);
    this.#unitNs = Number(TIME_UNITS[rules.spelling ?? "time-ns"]);
  }

  get count(): number {
    return this.#ms.count;
  }

  add(text: string): Fault | undefined {
    const { secondsMark } = this.rules;
    const seconds = secondsMark && parseDecimal(text, secondsMark);
    if (!seconds) return this.#addSpelled(text);
    const instant = instantAfter(seconds);
    if (!instant) return { cause: `${describe(text)} is not a time in whole nanoseconds` };
    const fault = this.#keepNanoseconds(instant, text);
    if (!fault) this.#ms.push(instant.ms);
    return fault;
  }

  addBytes(bytes: Uint8Array, from: number, to: number, parsed: number): boolean {
    if (!Number.isNaN(parsed)) {
      this.#ms.push(parsed);
      return true;
    }
    const instant = plainInstantIn(bytes, from, to);
    if (instant === undefined) return false;
    const { ms, ns } = instant;
    if (ns !== 0) {
      if (ns % this.#unitNs !== 0 || Math.abs(ms) > SAFE_NS_MS) return false;
      if (this.count >= this.#ns.length) this.#ns = grown(this.#ns, this.count + 1);
      this.#ns[this.count] = ns;
    }
    this.#ms.push(ms);
    return true;
  }

  #addSpelled(text: string): Fault | undefined {
    const times = this.#ms;
    const readings = this.rules.orders.read(text, times.way);
    if ("cause" in readings) return readings;
    const [first, second] = readings;
    const instant = (first ?? second)!;
    const fault = this.#keepNanoseconds(instant, text);
    if (fault) return fault;
    if (!first || !second) times.way = first ? "dmy" : "mdy";
    if (first && second && first.ms !== second.ms) times.pushBoth(first.ms, second.ms, text);
    else times.push(instant.ms);
  }

  addTyped({ values, nsPerUnit, expected }: TypedNumbers): boolean {
    if (!nsPerUnit) return false;
    const { ms, ns } = asInstants(values, Number(nsPerUnit));
    const unitNs = this.#unitNs;
    for (let i = 0; i < ms.length; i++) {
      if (Math.abs(ms[i]) > SAFE_NS_MS || ns[i] % unitNs !== 0) return false;
    }
    if (ns.some((part) => part !== 0)) {
      const end = this.count + ns.length;
      if (end > this.#ns.length) this.#ns = grown(this.#ns, end);
      this.#ns.set(ns, this.count);
    }
    this.#ms.pushAll(ms, expected);
    return true;
  }

  truncate(count: number): void {
    this.#ns.fill(0, count, this.count);
    this.#ms.truncate(count);
  }

  takeOut(keep: (cells: Cells) => void): void {
    const ns = this.#ns.subarray(0, this.count);
    keep({ ns, ...this.#ms.takeOut() });
    ns.fill(0);
  }

  putBack(cells: Cells): void {
    this.#ns = cells.ns as Uint32Array;
    this.#ms.putBack(cells as HeldDoubles);
  }

  survey(): void {
    this.#settleOrder();
    if (this.rules.spelling) return;
    const own = this.#coarsestSpelling();
    if (SPELLINGS.indexOf(own) > SPELLINGS.indexOf(this.#surveyed)) this.#surveyed = own;
  }

  finish(): Finished {
    this.#settleOrder();
    const spelling = this.rules.spelling ?? this.#surveyed;
    const unit = TIME_UNITS[spelling]!;
    const keys = unit === NS_PER_MS ? toType(this.#ms.values, "i64") : this.#inUnit(unit);
    const hasSeconds = this.rules.secondsMark && true;
    const cutsTimes = this.#hasCut || undefined;
    return { keys, type: "i64", spelling, dateOrder: this.#ms.way, hasSeconds, cutsTimes };
  }

  #settleOrder(): void {
    const { doubtful, way } = this.#ms;
    if (!doubtful) return;
    const { reporter, orders } = this.rules;
    this.#settledOrder ??= way ?? orders.likelyFor(doubtful.text) ??
      reporter.refuse(this.first + doubtful.cell, doubtfulOrderFault(doubtful.text));
    this.#ms.settle(this.#settledOrder);
  }

  /** For the cell that is about to be added. */
  #keepNanoseconds(instant: Instant, text: string): Fault | undefined {
    if (instant.ns === 0) return undefined;
    const kept = this.rules.cutsTimes ? cutTo(instant, this.#unitNs) : instant;
    const fault = this.#misfit(kept, text);
    if (fault) return fault;
    if (kept.ns !== instant.ns && !this.#hasCut) {
      this.#hasCut = true;
      const unit = this.rules.spelling!.replace("time-", "");
      this.rules.reporter.warn(this.first + this.count, {
        cause: `${
          describe(text)
        } loses its digits past whole ${unit}, so times that differ may become one`,
        advice: `${
          adviceFor("--time-unit ns", this.rules)
        } to keep every digit, in the years 1678 to 2261`,
      });
    }
    if (this.count >= this.#ns.length) this.#ns = grown(this.#ns, this.count + 1);
    this.#ns[this.count] = kept.ns;
  }

  #cutAdvice(): string {
    return `${adviceFor("--time-unit us", this.rules)} to cut times to microseconds`;
  }

  #misfit(instant: Instant, text: string): Fault | undefined {
    const needsNs = instant.ns % 1000 !== 0;
    if (needsNs && !fitsNanoseconds(instant)) {
      return {
        cause: `${describe(text)} needs nanoseconds, but ${NS_RANGE}`,
        advice: this.#cutAdvice(),
      };
    }
    if (instant.ns % this.#unitNs === 0) return undefined;
    return {
      cause: `${describe(text)} is more precise than the index's times`,
      advice: adviceFor(`--time-unit ${needsNs ? "ns" : "us"}`, this.rules),
    };
  }

  #coarsestSpelling(): Spelling {
    const ns = this.#ns.subarray(0, this.count);
    if (ns.some((part) => part % 1000 !== 0)) return "time-ns";
    if (ns.some((part) => part !== 0)) return "time-us";
    return this.#ms.values.every((ms) => ms % DAY_MS === 0) ? "date" : "time-ms";
  }

  /** Only now is it known whether a time far from today, such as 9999-12-31, is out of reach. */
  #inUnit(unit: bigint): BigInt64Array {
    const { values } = this.#ms;
    const keys = newArray("i64", values.length);
    for (let i = 0; i < values.length; i++) {
      const instant = { ms: values[i], ns: i < this.#ns.length ? this.#ns[i] : 0 };
      keys[i] = nanosecondsOf(instant) / unit;
      if (unit > 1n || fitsNanoseconds(instant)) continue;
      const year = new Date(instant.ms).getUTCFullYear();
      const cause = `the time is in the year ${year}, but others need nanoseconds, and ${NS_RANGE}`;
      this.rules.reporter.reject(this.first + i, { cause, advice: this.#cutAdvice() });
    }
    return keys;
  }
}
