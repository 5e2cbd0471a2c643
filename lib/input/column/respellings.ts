// Finds cells that are written differently but are one number, as the versions 1.1 and 1.10 are, or
// the codes 7 and 007. Only the text of cells that could be written shorter is kept.

import { ByteStrings } from "../../arrays/byte_strings.ts";
import { Section } from "../../arrays/section.ts";
import { sortKeys } from "../../keys/sort.ts";
import type { Scalar } from "../../keys/types.ts";
import { POINT, ZERO } from "../spelling/numbers.ts";

const NONE_YET = -1;
const VARIOUS = -2;

export interface Merger {
  /** The later of the two. */
  cell: number;
  texts: [earlier: string, later: string];
}

export type HeldTexts = { text: Uint8Array; ends: Uint32Array };

export class Respellings {
  /** By cell: its text, or nothing if that is the shortest. It ends early if the rest have none. */
  #texts = new ByteStrings();

  /** What all cells share: the digits after the point, and the length. Alike cells cannot merge. */
  #fraction = NONE_YET;
  #length = NONE_YET;
  #hasPadded = false;

  /** Cells are noted in order. A plain one is digits, with perhaps a minus and a point between two. */
  note(cell: number, text: string, isPlain: boolean): void {
    const start = text.startsWith("-") ? 1 : 0;
    const point = text.indexOf(".");
    const fraction = point < 0 ? 0 : text.length - 1 - point;
    const isPadded = text[start] === "0" && text.length > 1 && point !== start + 1;
    this.#noteForm(
      text.length - start,
      isPlain && !(start && Number(text) === 0) ? fraction : VARIOUS,
      isPadded,
    );
    if (isPlain && !isPadded && !(fraction > 0 && text.endsWith("0"))) return;
    this.#skipTo(cell).addText(text);
  }

  /** The same for a plain cell of bytes, which has no minus. */
  noteBytes(
    cell: number,
    bytes: Uint8Array,
    from: number,
    to: number,
    mayHavePoint: boolean,
  ): void {
    let point = mayHavePoint ? to - 1 : from;
    while (point > from && bytes[point] !== POINT) point--;
    const fraction = point > from ? to - 1 - point : 0;
    const isPadded = bytes[from] === ZERO && to - from > 1 && point !== from + 1;
    this.#noteForm(to - from, fraction, isPadded);
    if (!isPadded && !(fraction > 0 && bytes[to - 1] === ZERO)) return;
    const texts = this.#skipTo(cell);
    let at = texts.reserve(to - from);
    const { text } = texts;
    while (from < to) text[at++] = bytes[from++];
    texts.push(at);
  }

  truncate(count: number): void {
    this.#texts.count = Math.min(this.#texts.count, count);
  }

  /** Cells of different pieces are not compared. */
  takeOut(): HeldTexts {
    const { text, ends, count } = this.#texts;
    const held = {
      text: text.subarray(0, this.#texts.startOf(count)),
      ends: ends.subarray(0, count),
    };
    this.#texts.count = 0;
    return held;
  }

  putBack({ text, ends }: HeldTexts): void {
    this.#texts = new ByteStrings(new Section(text), new Section(ends));
  }

  /** Two such cells, if there are any. `exact` tells apart the numbers that have one double. */
  findMerger(doubles: Float64Array, exact: (cell: number) => Scalar): Merger | undefined {
    const areAlike = this.#fraction !== VARIOUS && (!this.#hasPadded || this.#length !== VARIOUS);
    if (areAlike || this.#texts.count === 0) return undefined;
    const { keys, order } = sortKeys(doubles);
    const textOf = (cell: number) => cell < this.#texts.count ? this.#texts.textOf(cell) : "";
    const seen = new Map<Scalar, string>();
    for (let i = 0; i < keys.length; i++) {
      if (keys[i] !== keys[i - 1]) {
        if (keys[i] !== keys[i + 1]) continue;
        seen.clear();
      }
      const cell = order ? order[i] : i;
      const number = exact(cell);
      const text = textOf(cell);
      const earlier = seen.get(number) ?? text;
      if (earlier !== text) return { cell, texts: [earlier || `${number}`, text || `${number}`] };
      seen.set(number, text);
    }
  }

  #noteForm(length: number, fraction: number, isPadded: boolean): void {
    if (fraction !== this.#fraction) {
      this.#fraction = this.#fraction === NONE_YET ? fraction : VARIOUS;
    }
    if (length !== this.#length) this.#length = this.#length === NONE_YET ? length : VARIOUS;
    if (isPadded) this.#hasPadded = true;
  }

  #skipTo(cell: number): ByteStrings {
    const texts = this.#texts;
    while (texts.count < cell) texts.push(texts.startOf(texts.count));
    return texts;
  }
}
