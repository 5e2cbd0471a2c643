// How far a range reaches, given its end: up to and including it, to just before it, or with no bound.
//
// An open end is no key, but compares as one above all that the range may cover: Infinity among
// numbers, and among text a lone surrogate after the start of its group. A prefix is a range whose
// open end follows its own key.

import { Compound } from "../../keys/compound.ts";
import type { KeyTraits, Width } from "../../keys/key_traits.ts";
import { pastPrefix } from "../../keys/text_keys.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Key, KeyType } from "../../keys/types.ts";
import type { Origin } from "../table/origin.ts";

const ABOVE_TEXT = "\udfff";

export function isOpen(end: Key): boolean {
  return typeof end === "string"
    ? end.endsWith(ABOVE_TEXT) && !end.isWellFormed()
    : end === Infinity;
}

export class Reach {
  readonly traits: KeyTraits;
  readonly isExclusive: boolean;
  readonly #isPrefix: boolean;
  readonly #compound?: Compound;

  constructor(
    readonly keyType: KeyType,
    origin: Pick<Origin, "parts" | "endExclusive" | "prefixes">,
  ) {
    this.traits = TRAITS[keyType];
    this.isExclusive = Boolean(origin.endExclusive);
    this.#isPrefix = Boolean(origin.prefixes);
    this.#compound = origin.parts && new Compound(origin.parts);
  }

  openEnd(start: Key): Key {
    if (typeof start !== "string") return Infinity;
    return (this.#isPrefix ? start : this.#compound?.groupOf(start) ?? "") + ABOVE_TEXT;
  }

  /** Whether a range with this end covers a key at or above its start. */
  covers(end: Key, key: Key): boolean {
    const order = this.traits.compare(key, end);
    return order < 0 || (order === 0 && (!this.isExclusive || end === Infinity));
  }

  /** The first key that such a range does not cover, if there is one. */
  past(end: Key): Key | undefined {
    if (isOpen(end)) return typeof end === "string" ? pastPrefix(end.slice(0, -1)) : undefined;
    return this.isExclusive ? end : this.traits.after(end);
  }

  /** Undefined for an open range, except among doubles, whose widths take in infinity. */
  width(start: Key, end: Key): Width | undefined {
    if (isOpen(end) && this.keyType !== "f64") return undefined;
    const compound = this.#compound;
    if (!compound) return this.traits.width(start, end);
    const [from, to] = [compound.lastOf(start as string), compound.lastOf(end as string)];
    return TRAITS[compound.lastType].width(from, to);
  }
}
