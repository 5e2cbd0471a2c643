// Takes the array that a path names out of JSON documents, in pieces of any size.

import { describe } from "../../../errors.ts";
import { MAX_ROW_CHARACTERS, unreadable } from "../../source/options.ts";

/** What ends a string or escapes in it, and what gives a document its shape. */
const IN_STRING = /["\\]/g;
const OUTSIDE = /["[\]{}:]/g;

export class InnerArrays {
  /** For each object and array that is open: the name of the present field, or null in an array. */
  readonly #names: (string | null)[] = [];
  /** While the wanted array is open: how many others are. */
  #depth?: number;
  #isFound = false;
  #isInString = false;
  #isEscaped = false;
  /** The last string outside the wanted array, as it was written. */
  #string = "";

  constructor(readonly file: string, readonly path: string) {}

  /** The piece's part of the array. Of the rest it keeps the line breaks, so that lines keep their numbers. */
  push(piece: string): string {
    let kept = "";
    let from = 0;
    const take = (to: number, isInside: boolean) => {
      kept += isInside ? piece.slice(from, to) : piece.slice(from, to).replace(/[^\n]+/g, "");
      from = to;
    };
    for (let at = 0; at < piece.length;) {
      if (this.#isInString) {
        at = this.#passString(piece, at);
        continue;
      }
      OUTSIDE.lastIndex = at;
      if (!OUTSIDE.test(piece)) break;
      at = OUTSIDE.lastIndex;
      const wasInside = this.#depth !== undefined;
      this.#takeMark(piece[at - 1]);
      if (wasInside !== (this.#depth !== undefined)) take(wasInside ? at : at - 1, wasInside);
    }
    take(piece.length, this.#depth !== undefined);
    return kept;
  }

  /** Throws unless the text was whole and had such an array. */
  finish(): void {
    if (this.#names.length > 0 || this.#isInString) {
      throw unreadable(this.file, "the JSON is never closed: it seems cut off");
    }
    if (this.#isFound) return;
    const advice = "Give --records the names that lead to the array, with dots between them.";
    throw unreadable(this.file, `it has no array ${describe(this.path)}`, advice);
  }

  #passString(piece: string, from: number): number {
    IN_STRING.lastIndex = from + Number(this.#isEscaped);
    const isMarked = IN_STRING.test(piece);
    const to = isMarked ? IN_STRING.lastIndex : piece.length;
    this.#isEscaped = isMarked && piece[to - 1] === "\\";
    this.#isInString = !isMarked || this.#isEscaped;
    if (this.#depth === undefined && this.#string.length < MAX_ROW_CHARACTERS) {
      this.#string += piece.slice(from, to);
    }
    return to;
  }

  #takeMark(mark: string): void {
    const names = this.#names;
    const isOutside = this.#depth === undefined;
    if (mark === '"') {
      this.#isInString = true;
      this.#string = mark;
    } else if (mark === ":" && isOutside && typeof names.at(-1) === "string") {
      names[names.length - 1] = this.#lastName();
    } else if (mark === "[" || mark === "{") {
      if (mark === "[" && isOutside && this.#isAtPath()) this.#enter();
      names.push(mark === "[" ? null : "");
    } else if (mark === "]" || mark === "}") {
      names.pop();
      if (names.length === this.#depth) this.#depth = undefined;
    }
  }

  #enter(): void {
    this.#depth = this.#names.length;
    this.#isFound = true;
  }

  #isAtPath(): boolean {
    const names = this.#names;
    return names.length <= this.path.length && !names.includes(null) &&
      names.join(".") === this.path;
  }

  #lastName(): string {
    try {
      return JSON.parse(this.#string);
    } catch {
      throw unreadable(this.file, `it is not valid JSON around ${describe(this.#string)}`);
    }
  }
}
