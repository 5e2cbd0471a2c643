// Columns whose cells have one reading each, and are kept in a plain array.

import { messageOf } from "../../errors.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Fault } from "../source/options.ts";
import { parseUuid } from "../spelling/addresses.ts";
import { kindOfCell, whyNot } from "../spelling/spellings.ts";
import {
  type Cells,
  type Column,
  type ColumnRules,
  type Finished,
  WIDE_KEY_BYTES,
} from "./column.ts";

const CHECKED_CELLS = 200;

abstract class ListColumn<T> implements Column {
  first = 0;
  protected keys: T[] = [];

  get count(): number {
    return this.keys.length;
  }

  truncate(count: number): void {
    this.keys.length = count;
  }

  get wideBytes(): number {
    return this.count * WIDE_KEY_BYTES;
  }

  takeOut(keep: (cells: Cells) => void): void {
    keep({ keys: this.keys });
    this.keys = [];
  }

  putBack({ keys }: Cells): void {
    this.keys = keys as T[];
  }

  survey(_total: number): void {}

  abstract add(text: string): Fault | undefined;
  abstract finish(): Finished;
}

export class UuidColumn extends ListColumn<bigint> {
  add(text: string): Fault | undefined {
    const uuid = parseUuid(text);
    if (uuid === undefined) return { cause: whyNot("uuid", text) };
    this.keys.push(uuid);
  }

  finish(): Finished {
    return { keys: this.keys, type: "u128", spelling: "uuid" };
  }
}

export class TextColumn extends ListColumn<string> {
  /** How many cells the survey has checked, and those of them that are of another kind. */
  #checked = 0;
  readonly #others: number[] = [];

  constructor(readonly rules: ColumnRules) {
    super();
  }

  add(text: string): Fault | undefined {
    if (text === "") return { cause: whyNot("text", text) };
    try {
      TRAITS.text.checkKey(text);
    } catch (error) {
      return { cause: messageOf(error) };
    }
    this.keys.push(text);
  }

  finish(): Finished {
    if (!this.rules.type) this.#confirm();
    return { keys: this.keys, type: "text", spelling: "text" };
  }

  at(cell: number, piece?: Cells): string {
    return (piece?.keys as string[] ?? this.keys)[cell];
  }

  override survey(total: number): void {
    const step = Math.ceil(total / CHECKED_CELLS);
    const end = this.first + this.count;
    for (let cell; (cell = this.#checked * step) < end && cell + step <= total; this.#checked++) {
      if (kindOfCell(this.keys[cell - this.first])) this.#others.push(cell);
    }
  }

  /** The first rows made the column text. In a sorted file, they may be unlike all the rest. */
  #confirm(): void {
    if (2 * this.#others.length <= this.#checked) return;
    this.rules.reporter.refuse(this.#others[0], {
      cause: "the first rows have text for keys, but most rows, like this one, do not",
      advice: "Use --type text, or a type of number with --skip-invalid to leave the text out",
    });
  }
}
