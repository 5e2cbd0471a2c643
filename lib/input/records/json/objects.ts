// Cuts JSON text into its objects, and an object into its fields. `JSON.parse` judges each object,
// but the fields are taken from the text, since it would round long numbers.

import { describe } from "../../../errors.ts";
import { MAX_ROW_CHARACTERS, unreadable } from "../../source/options.ts";
import { TEXT } from "../common/column_types.ts";
import type { ColumnType } from "../common/records.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const SPACE = 0x20;
const LINE_FEED = 0x0a;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** A string, or a number that is not finite as Python writes it, though JSON has none. */
const STRING_OR_NOT_FINITE = /("[^"\\]*(?:\\.[^"\\]*)*"?)|NaN|-?Infinity/g;
/** How many objects deep an array of records is looked for. */
const MOST_WRAPPERS = 64;

const NUMBER: ColumnType = { ...TEXT, number: "decimal" };
/** By a value's first character. Arrays and objects are stored as they are written. */
const TYPES: Record<string, ColumnType> = {
  '"': TEXT,
  "[": { ...TEXT, unsupported: "array" },
  "{": { ...TEXT, unsupported: "object" },
  "t": { ...TEXT, unsupported: "boolean" },
  "f": { ...TEXT, unsupported: "boolean" },
};

/** What should be one object, and the line where it begins. */
export interface Item {
  text: string;
  line: number;
}

function skipSpace(text: string, at: number): number {
  while (text.charCodeAt(at) <= SPACE) at++;
  return at;
}

/** Just past the string that begins at `start`, or -1 if the text ends first. */
function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) return at + 1;
    if (code === BACKSLASH) at++;
  }
  return -1;
}

/** Just past the value that begins at `start`, or -1 if the text ends first. */
function endOfValue(text: string, start: number): number {
  for (let at = start, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const end = endOfString(text, at);
      if (end < 0 || depth === 0) return end;
      at = end - 1;
    } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
      depth++;
    } else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
      if (depth <= 1) return at + depth;
      depth--;
    } else if (depth === 0 && (code === COMMA || code <= SPACE)) {
      return at;
    }
  }
  return -1;
}

export function typeOfValue(written: string): ColumnType {
  return TYPES[written[0]] ?? NUMBER;
}

/** A string without its quotes and escapes, null as null, and any other value as it is written. */
export function cellOf(written: string): string | null {
  if (written.charCodeAt(0) !== QUOTE) return written === "null" ? null : written;
  return written.includes("\\") ? JSON.parse(written) : written.slice(1, -1);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Why the text is not a JSON object, if it is not. */
export function faultOf(text: string): string | undefined {
  if (
    !isJson(text) && !isJson(text.replace(STRING_OR_NOT_FINITE, (_, string) => string ?? "null"))
  ) {
    return "it is not valid JSON";
  }
  return text.charCodeAt(0) === OPEN_OBJECT ? undefined : "it is not a JSON object";
}

/** Visits the fields of a valid object, or of the start of one, with each value as it is written. */
export function visitFields(text: string, visit: (name: string, written: string) => void): void {
  for (let at = skipSpace(text, 1); text.charCodeAt(at) === QUOTE;) {
    const nameEnd = endOfString(text, at);
    if (nameEnd < 0) return;
    const start = skipSpace(text, skipSpace(text, nameEnd) + 1);
    let end = endOfValue(text, start);
    if (end < 0) end = text.length;
    visit(cellOf(text.slice(at, nameEnd))!, text.slice(start, end));
    at = skipSpace(text, skipSpace(text, end) + 1);
  }
}

/** An array in an object, which may be what a document is really about. */
export interface InnerArray {
  /** The names that lead to it, with dots between them. */
  path: string;
  written: string;
  /** Whether it begins with an object or an array, and not with a plain value. */
  hasRecords: boolean;
}

function arraysIn(written: string, names: string[]): InnerArray[] {
  if (written[0] === "[") {
    const first = written[skipSpace(written, 1)];
    const array = { path: names.join("."), written };
    return first === "]" ? [] : [{ ...array, hasRecords: first === "{" || first === "[" }];
  }
  if (written[0] !== "{" || names.length === MOST_WRAPPERS) return [];
  const arrays: InnerArray[][] = [];
  visitFields(written, (name, value) => arrays.push(arraysIn(value, [...names, name])));
  return arrays.flat();
}

/** The longest array of records in an object or the start of one, or else its longest array. */
export function mainArrayOf(text: string): InnerArray | undefined {
  if (text[0] !== "{") return undefined;
  return arraysIn(text, []).sort((one, other) =>
    Number(other.hasRecords) - Number(one.hasRecords) || other.written.length - one.written.length
  )[0];
}

/** The refusal of a document that is one object around its records. */
export function wrappedRecords(name: string, { path }: InnerArray, more = ""): Error {
  return unreadable(
    name,
    `it is one JSON object, whose records are in the array ${describe(path)}`,
    `Use --records ${describe(path)} to read them.${more}`,
  );
}

/** What may come next in an array, or outside one. */
type Expected = "anything" | "item or end" | "item" | "comma or end";

/** Takes text in pieces: JSON Lines, arrays, or objects that span lines and follow each other. */
export class Splitter {
  /** The line that the unread text begins on. */
  line = 1;
  /** Known after the first item. In JSON Lines, a broken object cannot swallow those after it. */
  shape?: "lines" | "array" | "objects";
  #text = "";
  #hasItems = false;
  #expected: Expected = "anything";

  constructor(readonly name: string) {}

  push(piece: string, isLast: boolean): Item[] {
    this.#text += piece;
    this.shape ??= this.#findShape(isLast);
    const items: Item[] = [];
    if (this.shape === "lines") this.#takeLines(items, isLast);
    else if (this.shape) this.#takeValues(items);
    this.#hasItems ||= items.length > 0;
    if (this.#text.length > MAX_ROW_CHARACTERS) {
      const array = this.shape !== "array" && !this.#hasItems &&
        mainArrayOf(this.#text.trimStart());
      if (array && array.hasRecords) throw wrappedRecords(this.name, array);
      throw this.#fault(`an object has more than ${MAX_ROW_CHARACTERS} characters, or no end`);
    }
    if (isLast && (this.#text.trim() || this.#expected !== "anything")) {
      throw this.#fault("the JSON is never closed: it seems cut off");
    }
    return items;
  }

  #findShape(isLast: boolean): Splitter["shape"] {
    const text = this.#text.trimStart();
    if (text.startsWith("[")) return "array";
    const unknown = isLast || text.length > MAX_ROW_CHARACTERS ? "objects" : undefined;
    const lineEnd = text.indexOf("\n");
    if (lineEnd < 0) return unknown;
    const [first, rest] = [text.slice(0, lineEnd), text.slice(lineEnd + 1)];
    if (!faultOf(first)) return "lines";
    if (first.startsWith("{") && endOfValue(first, 0) >= 0) return "objects";
    if (!rest.startsWith("{")) return rest ? "objects" : unknown;
    if (!first.startsWith("{")) return "lines";
    // The first line is cut off, unless the object on the second is a part of it.
    const end = endOfValue(rest, 0);
    const next = end < 0 ? undefined : rest[skipSpace(rest, end)];
    if (next) return ",]}".includes(next) ? "objects" : "lines";
    return isLast && end >= 0 ? "lines" : unknown;
  }

  #takeLines(items: Item[], isLast: boolean): void {
    const lines = this.#text.split("\n");
    this.#text = isLast ? "" : lines.pop()!;
    for (const line of lines) {
      const text = line.trim();
      if (text) items.push({ text, line: this.line });
      this.line++;
    }
  }

  #takeValues(items: Item[]): void {
    const text = this.#text;
    let at = 0;
    while (at < text.length) {
      let end = at + 1;
      if (text.charCodeAt(at) > SPACE && !this.#takeMark(text[at])) {
        end = endOfValue(text, at);
        if (end < 0) break;
        if (end === at || this.#expected === "comma or end") {
          throw this.#fault(`the JSON has an unexpected ${text[at]}`);
        }
        items.push({ text: text.slice(at, end), line: this.line });
        if (this.#expected !== "anything") this.#expected = "comma or end";
      }
      for (; at < end; at++) if (text.charCodeAt(at) === LINE_FEED) this.line++;
    }
    this.#text = text.slice(at);
  }

  /** Takes a bracket or a comma of the array itself. */
  #takeMark(mark: string): boolean {
    const expected = this.#expected;
    if (mark === "[" && expected === "anything") this.#expected = "item or end";
    else if (mark === "," && expected === "comma or end") this.#expected = "item";
    else if (mark === "]" && expected.endsWith("end")) this.#expected = "anything";
    return this.#expected !== expected;
  }

  #fault(cause: string): Error {
    return unreadable(`${this.name}, line ${this.line}`, cause);
  }
}
