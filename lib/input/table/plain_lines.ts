// Finds the rows and cells in a stretch of a table without making a string of any cell, which is most
// of what parsing costs. It takes only full rows of one line each, without padding or comments, and
// quoted as RFC 4180 has it. Any other stretch goes to the CSV library.

const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const COMMENT_MARK = 35;
const COMMA = 44;
const LAST_ASCII = 127;
const CONTINUATION_BITS = 0b10;
const MAX_BYTES_PER_UNIT = 3;
/** Lines are read a word at a time. */
const SPARE_BYTES = 3;
const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;

export interface Shape {
  delimiter: string;
  /** Whether a quote may enclose a cell. If not, a line that has one is not plain. */
  quotes: boolean;
  width: number;
}

/** What a scan has found. */
export interface Scan {
  rows: number;
  bytes: Uint8Array;
  places: Int32Array;
  isAscii: boolean;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Where a quoted cell ends, or -1 if it runs past its line. */
function pastQuotes(bytes: Uint8Array, opening: number): number {
  for (let at = opening + 1;; at++) {
    const byte = bytes[at];
    if (byte > QUOTE) continue;
    if (byte === QUOTE && bytes[++at] !== QUOTE) return at;
    if (byte === NEWLINE || byte === RETURN) return -1;
  }
}

/**
 * The place of the next byte that is the delimiter, a comma or below one, as line ends and quotes are.
 * It tests four at a time: a subtraction sets the high bit of the first byte that it takes below zero.
 */
function nextLowByte(words: DataView, from: number, delimiters: number): number {
  for (let at = from;; at += 4) {
    const word = words.getInt32(at, true);
    const differences = word ^ delimiters;
    const low = (word - (COMMA + 1) * EACH_BYTE) & ~word;
    const marks = (low | (differences - EACH_BYTE) & ~differences) & HIGH_BITS;
    if (marks !== 0) return at + (31 - Math.clz32(marks & -marks) >> 3);
  }
}

function isVisibleAscii(byte: number): boolean {
  return byte > SPACE && byte <= LAST_ASCII;
}

/** Whether the character that begins here is a space beyond ASCII. Those have two or three bytes. */
function isWideSpace(bytes: Uint8Array, at: number): boolean {
  const lead = bytes[at];
  const two = (lead & 0x1f) << 6 | bytes[at + 1] & 0x3f;
  const code = lead < 0xe0 ? two : (two << 6 | bytes[at + 2] & 0x3f) & 0xffff;
  return lead < 0xf0 && /\s/.test(String.fromCharCode(code));
}

export function isPadded(bytes: Uint8Array, from: number, to: number): boolean {
  return !(isVisibleAscii(bytes[from]) && isVisibleAscii(bytes[to - 1])) &&
    hasSpaceAtEdge(bytes, from, to);
}

function hasSpaceAtEdge(bytes: Uint8Array, from: number, to: number): boolean {
  if (bytes[from] <= SPACE || bytes[to - 1] <= SPACE) return true;
  if (bytes[from] > LAST_ASCII && isWideSpace(bytes, from)) return true;
  if (bytes[to - 1] <= LAST_ASCII) return false;
  let last = to - 1;
  while (bytes[last] >> 6 === CONTINUATION_BITS) last--;
  return isWideSpace(bytes, last);
}

/** After a `scan`, it describes those lines until the next. */
export class PlainLines {
  /** The lines in UTF-8, with the separator in place of each delimiter. */
  bytes: Uint8Array = new Uint8Array();
  #words: DataView = new DataView(this.bytes.buffer);
  #lines = "";
  #isAscii = true;
  /** For each row: where it begins and ends, and then the same for each wanted cell. */
  #places: Int32Array = new Int32Array();
  readonly #rowPlaces: number;
  /** By column: where among a row's places its own are, or 0 if it is not wanted. */
  readonly #placeOf: Uint32Array;
  /** Marks the bytes at which a cell without quotes ends, or stops being plain. */
  readonly #stops = new Uint8Array(256);

  /** `separator` is a byte for rows that are copied whole. A cell that holds it is not plain. */
  constructor(readonly shape: Shape, readonly wanted: number[], readonly separator?: number) {
    this.#rowPlaces = 2 + 2 * wanted.length;
    this.#placeOf = new Uint32Array(shape.width);
    wanted.forEach((column, i) => this.#placeOf[column] = 2 + 2 * i);
    for (
      const byte of [NEWLINE, RETURN, QUOTE, shape.delimiter.charCodeAt(0), separator ?? NEWLINE]
    ) {
      this.#stops[byte] = 1;
    }
  }

  /** The number of these whole lines if all are plain, or else 0. */
  scan(lines: string): number {
    if (this.shape.delimiter.charCodeAt(0) > LAST_ASCII) return 0;
    if (this.bytes.length < MAX_BYTES_PER_UNIT * lines.length + SPARE_BYTES) {
      this.bytes = new Uint8Array(2 * MAX_BYTES_PER_UNIT * lines.length + SPARE_BYTES);
      this.#words = new DataView(this.bytes.buffer);
      this.#places = new Int32Array(
        2 * this.#rowPlaces * Math.ceil(lines.length / this.shape.width + 2),
      );
    }
    const length = encoder.encodeInto(lines, this.bytes).written;
    this.#lines = lines;
    this.#isAscii = length === lines.length;
    return this.#findCells(length);
  }

  /** A copy of the last scan, which found so many rows, for another thread. */
  copyOfScan(rows: number): Scan {
    const bytes = this.bytes.slice(0, this.rowEnd(rows - 1) + SPARE_BYTES);
    const places = this.#places.slice(0, rows * this.#rowPlaces);
    return { rows, bytes, places, isAscii: this.#isAscii };
  }

  /** One of the same shape, that describes lines which another thread has scanned. */
  static of(scanner: PlainLines, lines: string, { bytes, places, isAscii }: Scan): PlainLines {
    const described = new PlainLines(scanner.shape, scanner.wanted, scanner.separator);
    described.bytes = bytes;
    described.#places = places;
    described.#lines = lines;
    described.#isAscii = isAscii;
    return described;
  }

  rowStart(row: number): number {
    return this.#places[row * this.#rowPlaces];
  }

  /** Before its line ending. */
  rowEnd(row: number): number {
    return this.#places[row * this.#rowPlaces + 1];
  }

  /** Inside any quotes. */
  cellStart(row: number, column: number): number {
    return this.#places[row * this.#rowPlaces + this.#placeOf[column]];
  }

  cellEnd(row: number, column: number): number {
    return this.#places[row * this.#rowPlaces + this.#placeOf[column] + 1];
  }

  /** A quote inside the cell is still doubled. */
  cell(row: number, column: number): string {
    const from = this.cellStart(row, column);
    const to = this.cellEnd(row, column);
    return this.#isAscii
      ? this.#lines.slice(from, to)
      : decoder.decode(this.bytes.subarray(from, to));
  }

  /** Copies some cells of a row, with the byte `end` after each. Returns where they stop. */
  copyCells(row: number, columns: number[], end: number, into: Uint8Array, at = 0): number {
    const { bytes } = this;
    for (let i = 0; i < columns.length; i++) {
      const to = this.cellEnd(row, columns[i]);
      for (let from = this.cellStart(row, columns[i]); from < to; from++) into[at++] = bytes[from];
      into[at++] = end;
    }
    return at;
  }

  #findCells(length: number): number {
    const { bytes, shape: { width, quotes } } = this;
    const words = this.#words;
    const delimiter = this.shape.delimiter.charCodeAt(0);
    const separator = this.separator ?? delimiter;
    const delimiters = Math.imul(delimiter, EACH_BYTE);
    const places = this.#places;
    const placeOf = this.#placeOf;
    const rowPlaces = this.#rowPlaces;
    const stops = this.#stops;
    let row = 0;
    for (let at = 0; at < length; row += rowPlaces) {
      places[row] = at;
      if (bytes[at] === COMMENT_MARK) return 0;
      for (let column = 0; column < width; column++) {
        if (column > 0 && bytes[at] !== delimiter) return 0;
        if (column > 0) bytes[at++] = separator;
        const start = at;
        const quoted = quotes && bytes[at] === QUOTE ? 1 : 0;
        if (quoted) at = pastQuotes(bytes, at);
        else while (stops[bytes[at = nextLowByte(words, at, delimiters)]] === 0) at++;
        if (at < 0 || (!quoted && at > start && isPadded(bytes, start, at))) return 0;
        const place = placeOf[column];
        if (place === 0) continue;
        places[row + place] = start + quoted;
        places[row + place + 1] = at - quoted;
      }
      places[row + 1] = at;
      if (bytes[at] === RETURN) at++;
      if (at === length || bytes[at++] !== NEWLINE) return 0;
    }
    return row / rowPlaces;
  }
}
