// The lines of a join. Each is the text of a row, and then that of its match or of a miss.

import type { Entries } from "../answers/entries.ts";
import type { Hits } from "../answers/hits.ts";
import type { Batch } from "../queries/batch.ts";
import type { ByteBuffer } from "../text/byte_buffer.ts";
import {
  csvFormat,
  type CsvOptions,
  distinctNames,
  jsonText,
  type LineFormat,
} from "../text/cells.ts";
import { EntryTexts } from "./entry_texts.ts";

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
    row: line,
    isPlainCsv: !options.escapeFormulas,
    rest: (cells = []) =>
      `,${line(cells.length === names.length ? cells : names.map((_, i) => cells[i] ?? ""))}\n`,
  };
}

/** An object for each row, or an array if there is no header. A miss has nulls. */
export function jsonJoin(header: string[] | undefined, names: string[]): JoinFormat {
  const own = distinctNames(header ?? []);
  const labelsOf = (names: string[]) => names.map((name) => header ? `${jsonText(name)}:` : "");
  const rowLabels = labelsOf(own);
  const matchLabels = labelsOf(distinctNames(names, own));
  const [opening, closing] = header ? "{}" : "[]";
  return {
    header: "",
    isPlainCsv: false,
    row: (cells) => opening + cells.map((cell, i) => (rowLabels[i] ?? "") + jsonText(cell)).join(),
    rest: (cells = []) =>
      `,${matchLabels.map((label, i) => label + jsonText(cells[i] ?? null)).join()}${closing}\n`,
  };
}

export class JoinLines {
  readonly #matches: EntryTexts;
  readonly #miss: string;

  constructor(entries: Entries, { rest, isPlainCsv }: JoinFormat) {
    const bare = isPlainCsv ? { before: ",", between: "," } : undefined;
    this.#matches = new EntryTexts(entries, { textOf: rest, bare });
    this.#miss = rest();
  }

  /** Returns the number of matches. */
  write(batch: Batch, hits: Hits, output: ByteBuffer): number {
    let matched = 0;
    this.#matches.fetch(hits);
    for (let i = 0; i < hits.length; i++) {
      batch.writeEcho(i, output);
      if (hits.has(i)) {
        this.#matches.writeAt(hits, i, output);
        matched++;
      } else {
        output.addText(this.#miss);
      }
    }
    return matched;
  }
}
