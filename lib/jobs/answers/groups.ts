// From a group and a key to the key that a table has, and back. An index without groups has one, "".

import { describe, InputError } from "../../errors.ts";
import type { Origin } from "../../index/table/origin.ts";
import { type Query, readQuery } from "../../input/spelling/queries.ts";
import { groupWidth, miscount } from "../../input/table/group_roles.ts";
import { ABOVE_DIGITS, Compound, digitsOf, textPart } from "../../keys/compound.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import type { Key, KeyType, Scalar } from "../../keys/types.ts";

export interface GroupOptions {
  /** The group: a value for each column that the index has its groups by. */
  in?: readonly (string | number | bigint)[];
}

export class Groups {
  /** How many values name a group. */
  readonly width: number;
  readonly compound?: Compound;

  constructor(readonly origin: Origin) {
    this.width = groupWidth(origin);
    this.compound = origin.parts && new Compound(origin.parts);
  }

  /** What all keys of a group begin with. If a cell is not of its part's type, no key does. */
  textOf(cells: readonly string[]): string {
    let text = "";
    for (let i = 0; i < cells.length; i++) text += this.#partOf(cells[i], this.compound!.types[i]);
    return text;
  }

  /** The same for an option, which may lack its last values or be absent if `mayBePartial`. */
  named({ in: names = [] }: GroupOptions, mayBePartial = false): string {
    const isName = (name: unknown) => ["string", "number", "bigint"].includes(typeof name);
    if (!Array.isArray(names) || !Array.from(names).every(isName)) {
      throw new TypeError(`in must be an array such as ["AAPL"], not ${describe(names)}`);
    }
    if (names.length > this.width || (names.length < this.width && !mayBePartial)) {
      throw new InputError(miscount("--in", names.length, this.origin));
    }
    return this.textOf(names.map(String));
  }

  /** The values that name the group of a store's key. */
  namesOf(stored: Key): string[] {
    return this.compound?.decode(stored as string).slice(0, -1).map(String) ?? [];
  }

  lastOf(stored: Key): Key {
    return this.compound ? this.compound.lastOf(stored as string) : stored;
  }

  keyIn(group: string, key: Key): Key {
    return this.compound ? this.compound.withLast(group, key) : key;
  }

  /** A query beyond all keys of its type lies before or after all of its group's. */
  queryIn(group: string, query: Query): Query {
    const { compound } = this;
    if (!compound) return query;
    const { text, key, end } = query;
    const below = spanOf({ lte: query.floor }, compound.lastType);
    const above = spanOf({ gte: query.ceiling }, compound.lastType);
    return {
      text,
      key: key === undefined ? key : compound.withLast(group, key),
      end: end === undefined ? end : compound.withLast(group, end),
      floor: below.limit === 0 ? group : compound.withLast(group, below.high),
      ceiling: above.limit === 0 ? group + ABOVE_DIGITS : compound.withLast(group, above.low),
    };
  }

  /** Only for compound keys. */
  spanIn(group: string, { low, high, highIs, reverse, limit }: Span<KeyType>): Span<KeyType> {
    const bounds = { prefix: group, gte: this.keyIn(group, low), reverse, limit };
    if (highIs === "unbounded") return spanOf(bounds, "text");
    return spanOf({ ...bounds, [highIs ? "lt" : "lte"]: this.keyIn(group, high) }, "text");
  }

  #partOf(cell: string, type: KeyType): string {
    // No stored text has the escape 01 03.
    if (type === "text") return cell.isWellFormed() ? textPart(cell) : "\x01\x03";
    const query = readQuery(cell, { type, spelling: "number" }, {});
    const isKey = !("cause" in query) && query.key !== undefined;
    return isKey ? digitsOf(query.key as Scalar, type) : ABOVE_DIGITS;
  }
}
