// From bytes to text, in pieces that never part a "\r\n".

import { recycle } from "../../host/streams.ts";
import { concatenate } from "../../arrays/bytes.ts";
import { unreadable } from "./options.ts";

const SNIFFED_BYTES = 4096;
/** Random bytes have five times as many. */
const MOST_CONTROL_SHARE = 0.02;
/** Small pieces keep a piece's rows in the young heap, where they die cheaply. */
const PIECE_BYTES = 65536;
// Escape, bell and the like turn up in real text; these hardly do.
// deno-lint-ignore no-control-regex
const UNLIKE_TEXT = /[\0-\x06\x0e-\x19\x1c-\x1f\ufffd]/g;
const NOT_ASCII = /[\x80-\uffff]/;
const BYTE_ORDER_MARKS: Record<number, string> = { 0xfffe: "utf-16le", 0xfeff: "utf-16be" };
const NOT_BLANK = /[^\s,;|"]/;
/** Far more than the empty rows at the end of a spreadsheet. A compressed file may hold no end of them. */
export const MAX_BLANK_CHARACTERS = 2 ** 26;

/** Whether the bytes are lines of UTF-8, which random bytes hardly ever are. */
function isUtf8Lines(head: Uint8Array): boolean {
  const text = new TextDecoder().decode(head.subarray(0, SNIFFED_BYTES), { stream: true });
  return text.search(UNLIKE_TEXT) < 0 && /[\n\r]/.test(text);
}

const lenientUtf8 = new TextDecoder();

function looksLikeText(head: Uint8Array, encoding: string): boolean {
  const text = new TextDecoder(encoding).decode(head.subarray(0, SNIFFED_BYTES), { stream: true });
  const odd = text.match(UNLIKE_TEXT)?.length ?? 0;
  const plain = text.match(/[\n -~]/g)?.length ?? 0;
  return odd <= MOST_CONTROL_SHARE * text.length && plain >= text.length / 10 &&
    /[\n\r\d]/.test(text);
}

export function sniffEncoding(head: Uint8Array): { isText: boolean; encoding?: string } {
  const mark = (head[0] << 8) | head[1];
  if (mark === 0xfffe && head[2] === 0 && head[3] === 0) {
    return { isText: false, encoding: "utf-32" };
  }
  const marked = BYTE_ORDER_MARKS[mark];
  if (marked) return { isText: looksLikeText(head, marked), encoding: marked };
  if (looksLikeText(head, "windows-1252") || isUtf8Lines(head)) return { isText: true };
  const zeros = [0, 0];
  head.subarray(0, SNIFFED_BYTES).forEach((byte, i) => zeros[i % 2] += Number(byte === 0));
  const encoding = zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
  const isMostlyAscii = Math.max(...zeros) > Math.min(head.length, SNIFFED_BYTES) / 8;
  return isMostlyAscii && looksLikeText(head, encoding)
    ? { isText: true, encoding }
    : { isText: false };
}

/** Pieces that end in an ASCII byte where they can, so that no UTF-8 character lies across two. Each is good until the next. */
async function* piecesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let rest: Uint8Array = new Uint8Array();
  let isFirst = true;
  for await (const chunk of chunks) {
    rest = rest.length > 0 ? concatenate([rest, chunk]) : chunk;
    while (rest.length > 0) {
      const end = rest.subarray(0, PIECE_BYTES).findLastIndex((byte) => byte < 0x80) + 1;
      if (end === 0 && rest.length < PIECE_BYTES) break;
      yield rest.subarray(0, end || PIECE_BYTES);
      rest = rest.subarray(end || PIECE_BYTES);
    }
    // Others have looked into the first chunk, and may have kept a part.
    if (!isFirst && rest.length === 0) recycle(chunk);
    isFirst = false;
  }
  yield rest;
}

/** Without an encoding, text is UTF-8, or Windows-1252 if its first bytes past ASCII are not. */
export class TextReader {
  #decoder: TextDecoder;
  #isSettled: boolean;
  /** Whether the last piece was read as UTF-8, and was all ASCII. */
  #followsAscii = false;

  constructor(readonly name: string, encoding?: string) {
    this.#isSettled = encoding !== undefined;
    try {
      this.#decoder = new TextDecoder(encoding ?? "utf-8", { fatal: true });
    } catch {
      throw unreadable(name, `the encoding ${encoding} is not supported`, "Save it as UTF-8.");
    }
  }

  get encoding(): string {
    return this.#decoder.encoding;
  }

  /** `line` tells which line the text so far has reached. */
  async *read(chunks: AsyncIterable<Uint8Array>, line: () => number): AsyncGenerator<string> {
    let held = "";
    let blanks = 0;
    for await (const piece of piecesOf(chunks)) {
      const text = held + (this.#asAscii(piece) ?? this.#decode(piece, line));
      blanks = NOT_BLANK.test(text) ? 0 : blanks + text.length;
      if (blanks > MAX_BLANK_CHARACTERS) {
        const cause = `it has more than ${MAX_BLANK_CHARACTERS} characters of blank rows on end`;
        throw unreadable(this.name, cause);
      }
      held = text.endsWith("\r") ? "\r" : "";
      if (text !== held) yield held ? text.slice(0, -1) : text;
    }
    yield held + this.#decode(undefined, line);
  }

  /** A decoder that neither streams nor checks is twice as quick, and will do for ASCII. */
  #asAscii(piece: Uint8Array): string | undefined {
    if (!this.#followsAscii) return undefined;
    const text = lenientUtf8.decode(piece);
    return text.length === piece.length && !text.includes("\ufffd") ? text : undefined;
  }

  #decode(piece: Uint8Array | undefined, line: () => number): string {
    this.#followsAscii = false;
    try {
      // Streaming also keeps Node 20 from reading Windows-1252 as Latin-1.
      const text = this.#decoder.decode(piece, { stream: piece !== undefined });
      const isCut = piece && piece.length < PIECE_BYTES && piece.at(-1)! >= 0x80;
      if (!this.#isSettled && isCut) this.#decoder.decode();
      this.#isSettled ||= text.length !== (piece?.length ?? 0) && NOT_ASCII.test(text);
      this.#followsAscii = this.encoding === "utf-8" && text.length === piece?.length &&
        piece.at(-1)! < 0x80;
      return text;
    } catch {
      const lenient = new TextDecoder(this.encoding).decode(piece);
      const before = lenient.slice(0, Math.max(lenient.indexOf("\ufffd"), 0));
      const beyondAscii = lenient.match(/[\x80-\uffff]/g) ?? [];
      const invalid = lenient.match(/\ufffd/g) ?? [];
      if (!this.#isSettled && 2 * invalid.length > beyondAscii.length) {
        this.#decoder = new TextDecoder("windows-1252");
        this.#isSettled = true;
        return this.#decode(piece, line);
      }
      const place = `${this.name}, line ${line() + before.split(/\r\n?|\n/).length - 1}`;
      throw unreadable(
        place,
        `the text is not valid ${this.encoding}`,
        "Use --encoding to name its encoding.",
      );
    }
  }
}
