// Reads a table's cells as queries. They are answered as they come, so later rows can settle nothing.

import type { Fault } from "./source/options.ts";
import { doubtfulMarkFault } from "./spelling/conventions.ts";
import { dependsOnOrder } from "./spelling/dates.ts";
import { type DecimalMark, hasDoubtfulMark } from "./spelling/numbers.ts";
import { abridgedFault, isAbridged } from "./spelling/precision.ts";
import { type Query, readQuery, type Written } from "./spelling/queries.ts";
import { type QuickKeys, quickKeys } from "./spelling/quick_keys.ts";
import { type KeyStyle, kindOfCell, kindOfSpelling, whyNot } from "./spelling/spellings.ts";
import type { Table } from "./table/table.ts";

/** What the cells so far have settled. */
export interface CellsMemo {
  decimal?: DecimalMark;
  isOrderUntried: boolean;
  otherFlag?: string;
}

export class QueryCells {
  /** Gives the key that `read` would, where that is quick to tell. */
  quickKey: QuickKeys;
  readonly #conventions: Written;
  /** Whether the order of dates is only the index's, and no row has relied on it yet. */
  #isOrderUntried: boolean;
  /** Once a row was read by a convention that the table did not show: the flag for the other one. */
  #otherFlag?: string;

  constructor(readonly table: Table, readonly style: KeyStyle, memo?: CellsMemo) {
    const orders = table.dateOrders;
    this.#conventions = { decimal: memo?.decimal ?? table.decimalMark, orders };
    this.quickKey = quickKeys(style, this.#conventions);
    this.#isOrderUntried = memo?.isOrderUntried ??
      (kindOfSpelling(style.spelling) === "time" && !orders.own);
    this.#otherFlag = memo?.otherFlag;
  }

  get memo(): CellsMemo {
    const { decimal } = this.#conventions;
    return { decimal, isOrderUntried: this.#isOrderUntried, otherFlag: this.#otherFlag };
  }

  read(text: string): Query | Fault {
    if (text === "") return { cause: whyNot("text", text) };
    const trimmed = text.trim();
    if (this.#needsMark(trimmed) && !this.#assumeMark(text)) return doubtfulMarkFault(text);
    const query = readQuery(text, this.style, this.#conventions);
    if ("cause" in query) return this.#withAdvice(query, trimmed);
    if (this.style.spelling === "number" && this.style.type !== "f64" && isAbridged(trimmed)) {
      this.table.doubt({
        ...abridgedFault(trimmed),
        line: this.table.line,
        guess: "took it as it is",
      });
    }
    if (this.#isOrderUntried && dependsOnOrder(trimmed)) {
      this.#isOrderUntried = false;
      const order = this.#conventions.orders?.likely;
      if (order) this.#otherFlag = `--date-order ${order === "dmy" ? "mdy" : "dmy"}`;
    }
    return query;
  }

  #needsMark(text: string): boolean {
    return !this.#conventions.decimal && this.style.spelling === "number" && hasDoubtfulMark(text);
  }

  /** Whether a mark is likely enough, for a cell such as 1.234 and for all that follow. */
  #assumeMark(text: string): boolean {
    const { style } = this;
    const isThousands = style.type !== "f64" && !style.decimal && text.includes(",");
    const decimal = isThousands ? "." : this.table.usualMark(text);
    if (!decimal) return false;
    this.#conventions.decimal = decimal;
    this.quickKey = quickKeys(style, this.#conventions);
    this.#otherFlag = `--decimal "${decimal === "." ? "," : "."}"`;
    return true;
  }

  /** A key that can only be read in the other way shows that rows above it may have been misread. */
  #withAdvice(fault: Fault, text: string): Fault {
    const isOfKind = this.#otherFlag && kindOfCell(text) === kindOfSpelling(this.style.spelling);
    if (!isOfKind || fault.advice) return fault;
    return {
      cause: `${fault.cause}, which is how the rows above it were read`,
      advice: `Use ${this.#otherFlag} if they are written as this one is`,
    };
  }
}
