// All that has been collected of some tables' entries. What memory does not hold goes to disk in pieces.

import { RANGE_WORK_BYTES } from "../../index/ranges/range_table.ts";
import { Rows } from "../../index/rows/rows.ts";
import type { Room, Spill } from "../../host/spill.ts";
import type { Field } from "./field.ts";
import { GroupColumn, type Groups } from "./group_column.ts";
import { ENTRY_BYTES, overflows, pieceBytes } from "./overflow.ts";
import { Pieces } from "./pieces.ts";
import { Places } from "./places.ts";
import type { RowKeeper } from "./row_keeper.ts";

/** More for an entry that has a row or a value, for one of a group, and for each group. */
const VALUE_BYTES = 12;
const GROUPED_BYTES = 120;
const GROUP_BYTES = 300;
/** A key of text is held as a string, in a list of keys and in a bucket. */
const TEXT_COPIES = 3;

/** The entries [from, to), whose keys and values are in the fields. */
export interface Stretch {
  from: number;
  to: number;
  rows?: Rows;
  groups?: Groups;
}

export class HeldEntries {
  /** Of all, those on disk too. */
  count = 0;
  readonly places: Places = new Places();
  /** The keys, and the values if a column has them. */
  fields: Field[] = [];
  rows?: RowKeeper;
  groups?: GroupColumn;
  /** Of the rows at hand that have keys of text. A key may keep the whole text that it was cut from. */
  characters = 0;
  /** Where each piece begins, and then the entries at hand. */
  readonly #firsts = [0];
  readonly #rowPieces = new Pieces<Rows["unpacked"]>();
  readonly #groupPieces = new Pieces<Groups>();
  #spill?: Spill;

  get hasSpilled(): boolean {
    return this.#spill !== undefined;
  }

  get atHand(): number {
    return this.count - this.#firsts.at(-1)!;
  }

  /** About what a build of the entries at hand takes at its peak. */
  bytes(areRanges: boolean): number {
    const { fields, rows, groups } = this;
    const each = (areRanges ? RANGE_WORK_BYTES : ENTRY_BYTES) + (groups ? GROUPED_BYTES : 0) +
      (rows || fields.length > 1 ? VALUE_BYTES : 0);
    return this.atHand * each + fields[0].wideBytes + TEXT_COPIES * this.characters +
      (rows?.rows.textBytes ?? 0) + (groups?.distinct ?? 0) * GROUP_BYTES;
  }

  /** For single keys. */
  keepWithin(room: Room): void {
    const bytes = this.bytes(false);
    const isFull = this.#spill
      ? bytes > pieceBytes(room)
      : overflows(room, bytes, this.rows?.rows.textBytes);
    if (isFull) this.#putAside(this.#spill ??= room.newSpill());
  }

  /** After the last row: each stretch in turn, once all have been surveyed. */
  *stretches(): Generator<Stretch> {
    const { fields, count } = this;
    if (!this.#spill) {
      for (const field of fields) field.survey(count);
      return yield {
        from: 0,
        to: count,
        rows: this.rows?.rows,
        groups: this.groups?.finish(count),
      };
    }
    if (this.atHand > 0) this.#putAside(this.#spill);
    this.rows?.rows.clear(false);
    const firsts = this.#firsts.slice(0, -1);
    for (const field of fields) {
      for (const first of firsts) {
        field.takeBack(first);
        field.survey(count);
      }
    }
    for (const [i, from] of firsts.entries()) {
      for (const field of fields) field.takeBack(from);
      const rows = this.rows && Rows.of(this.#rowPieces.take(from));
      yield {
        from,
        to: this.#firsts[i + 1],
        rows,
        groups: this.groups && this.#groupPieces.take(from),
      };
    }
    this.#spill.close();
  }

  #putAside(spill: Spill): void {
    const first = this.#firsts.at(-1)!;
    for (const field of this.fields) field.putAside(spill);
    this.places.putAside(spill, this.count);
    if (this.rows) this.#rowPieces.put(spill, first, this.rows.rows.unpacked);
    this.rows?.rows.clear(first > 0); // The first piece is far larger than the others.
    if (this.groups) this.#groupPieces.put(spill, first, this.groups.finish(this.atHand));
    this.groups &&= new GroupColumn();
    this.characters = 0;
    this.#firsts.push(this.count);
  }
}
