// The entries that a build or an insert reads, where they do not fit its memory.

import type { Room } from "../../host/spill.ts";
import type { Keyed, Portion } from "../../index/shards/portion.ts";
import type { Origin } from "../../index/table/origin.ts";
import type { ReadableTable } from "../../index/table/readable_table.ts";
import { type Piece, positionValues } from "../../input/entries/entries.ts";
import { Compound } from "../../keys/compound.ts";
import { TRAITS } from "../../keys/traits.ts";
import { type KeyType, newArray } from "../../keys/types.ts";
import { type Listeners, progressOf } from "../common/options.ts";
import { groupTexts } from "../common/stored_keys.ts";
import { Sorter } from "./sorter.ts";

/** The type that a table has for such keys. */
export function storedType({ keyType, origin }: { keyType: KeyType; origin: Origin }): KeyType {
  return origin.parts ? "text" : keyType;
}

function keyedBy(piece: Piece): Keyed {
  const { parts } = piece.origin;
  return { traits: TRAITS[storedType(piece)], compound: parts && new Compound(parts) };
}

export class Arrivals {
  /** Set once any have come. */
  sorter?: Sorter;
  #count = 0;

  /** `into` is the index that they are for, unless it is a new one. */
  constructor(readonly room: Room, readonly listeners: Listeners, readonly into?: ReadableTable) {}

  readonly takePiece = (piece: Piece, done?: number): void => {
    this.#sorterFor(piece).add(this.#portionOf(piece));
    if (done !== undefined) progressOf(this.listeners, "Sorting")?.(done);
  };

  /** For entries that did fit, but not beside their index. */
  keep(piece: Piece): void {
    this.#sorterFor(piece).keep(this.#portionOf(piece));
  }

  #sorterFor(piece: Piece): Sorter {
    return this.sorter ??= new Sorter(this.room, this.into ?? keyedBy(piece));
  }

  #portionOf(piece: Piece): Portion {
    const { into } = this;
    const { keys, rows, groups } = piece;
    const { origin } = into ?? piece;
    const first = this.#count;
    this.#count += keys.length;
    const positions = () =>
      positionValues(newArray("f64", keys.length).map((_, i) => first + i), into);
    return {
      keys,
      ...origin.parts &&
        {
          groups: groupTexts(piece, origin),
          places: groups?.numbers ?? newArray("u32", keys.length),
        },
      ...rows && (into?.hasRows ?? true) ? rows.unpacked : { values: piece.values ?? positions() },
    };
  }
}
