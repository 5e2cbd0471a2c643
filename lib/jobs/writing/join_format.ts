// The lines of a join. Each is the text of a row, and then that of its match or of a miss.

import { csvFormat, type CsvOptions, distinctNames, jsonText, type LineFormat } from "./cells.ts";

export interface JoinFormat {
  /** With its line ending, or empty. */
  header: string;
  row: LineFormat;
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
    rest: (cells = []) => `,${line(names.map((_, i) => cells[i] ?? ""))}\n`,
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
    row: (cells) => opening + cells.map((cell, i) => (rowLabels[i] ?? "") + jsonText(cell)).join(),
    rest: (cells = []) =>
      `,${matchLabels.map((label, i) => label + jsonText(cells[i] ?? null)).join()}${closing}\n`,
  };
}
