// The lines of a join. Each is the text of a row, and then that of its match or of a miss.

import type { Ram } from "../../host/ram.ts";
import type { Finder } from "../answers/finder.ts";
import type { Hits } from "../answers/hits.ts";
import { Ties } from "../answers/ties.ts";
import type { Batch } from "../queries/batch.ts";
import type { ByteBuffer } from "../text/byte_buffer.ts";
import {
  csvFormat,
  type CsvOptions,
  distinctNames,
  harmless,
  jsonText,
  type LineFormat,
} from "../text/cells.ts";
import { EntryTexts } from "./entry_texts.ts";

const STRING_OR_BREAK = /("(?:[^"\\]|\\.)*")|[\t\r\n]\s*/g;

interface JoinFormat {
  /** With its line ending, or empty. */
  header: string;
  row: LineFormat;
  /** Whether cells that need no quotes go out as they are, between commas. */
  isPlainCsv: boolean;
  /** The rest of the line, with its ending. Without cells, for a miss. */
  rest(cells?: readonly string[]): string;
}

/** `header` is the table's, if it has one, and `names` are those of a match's cells. */
export function csvJoin(
  header: string[] | undefined,
  names: string[],
  options: CsvOptions,
): JoinFormat {
  const line = csvFormat(options);
  return {
    header: header ? `${line([...header, ...distinctNames(names, header)])}\n` : "",
    // Alone, an empty cell would be a blank line.
    row: names.length > 0 ? line : (cells) => line(cells) || '""',
    isPlainCsv: !options.escapeFormulas,
    rest: (cells = []) =>
      names.length === 0
        ? "\n"
        : `,${line(cells.length === names.length ? cells : names.map((_, i) => cells[i] ?? ""))}\n`,
  };
}

/** JSON as it was written, on one line. */
function oneLine(written: string): string {
  return harmless(written.replace(STRING_OR_BREAK, (_, string) => string ?? ""));
}

/**
 * An object for each row, or an array if there is no header. A miss has nulls. The cells of a typed
 * row are JSON already, and empty for a field that it lacks.
 */
export function jsonJoin(
  header: string[] | undefined,
  names: string[],
  isTyped = false,
): JoinFormat {
  const own = distinctNames(header ?? []);
  const labelsOf = (names: string[]) => names.map((name) => header ? `${jsonText(name)}:` : "");
  const rowLabels = labelsOf(own);
  const matchLabels = labelsOf(distinctNames(names, own));
  const [opening, closing] = header ? "{}" : "[]";
  const fieldsOf = (cells: readonly string[]) =>
    isTyped
      ? cells.flatMap((cell, i) => cell ? rowLabels[i] + oneLine(cell) : [])
      : cells.map((cell, i) => (rowLabels[i] ?? "") + jsonText(cell));
  return {
    header: "",
    isPlainCsv: false,
    row(cells) {
      const fields = fieldsOf(cells);
      return opening + fields.join() + (fields.length > 0 && names.length > 0 ? "," : "");
    },
    rest: (cells = []) =>
      `${matchLabels.map((label, i) => label + jsonText(cells[i] ?? null)).join()}${closing}\n`,
  };
}

/** Which rows go out. */
export interface RowChoice {
  /** Only those with a match. */
  matched?: boolean;
  /** Only those without one, and with no cells added. */
  unmatched?: boolean;
}

export class JoinLines {
  /** Of the last batch's rows: those with a match, and those of them that have several. */
  matched = 0;
  severalMatches = 0;
  readonly #matches?: EntryTexts;
  readonly #miss?: string;
  readonly #ties: Ties;

  constructor(
    readonly finder: Finder,
    { row, rest, isPlainCsv }: JoinFormat,
    choice: RowChoice,
    ram: Ram,
  ) {
    const bare = isPlainCsv
      ? { before: ",", between: ",", cellOf: (cell: string) => row([cell]) }
      : undefined;
    if (!choice.unmatched) {
      this.#matches = new EntryTexts(finder.entries, { textOf: rest, bare }, ram);
    }
    if (!choice.matched) this.#miss = rest();
    this.#ties = new Ties(finder);
  }

  /** Whenever the output is full, it takes and gives what that holds. */
  *write(batch: Batch, hits: Hits, output: ByteBuffer): Generator<Uint8Array> {
    const { finder, finder: { givesAll, covers } } = this;
    const matches = this.#matches;
    this.matched = this.severalMatches = 0;
    matches?.fetch(hits);
    for (let i = 0; i < hits.length; i++) {
      if (output.isFull) yield output.take();
      if (!hits.has(i)) {
        if (this.#miss === undefined) continue;
        batch.writeEcho(i, output);
        output.addText(this.#miss);
        continue;
      }
      this.matched++;
      if (!matches) continue;
      const mayHaveSeveral = (givesAll && covers) || this.#ties.has(hits, i);
      if (!(givesAll && mayHaveSeveral)) {
        if (mayHaveSeveral) this.severalMatches++;
        batch.writeEcho(i, output);
        matches.writeAt(hits, i, output);
        continue;
      }
      let count = 0;
      for (const hit of finder.allOf(hits.at(i), batch.questions[i]!, batch.groups[i])) {
        if (++count === 2) this.severalMatches++;
        if (output.isFull) yield output.take();
        batch.writeEcho(i, output);
        matches.write(hit, output);
      }
    }
  }
}
