// Finds a table's delimiter from its first rows.

import { parseDecimal } from "../spelling/numbers.ts";
import { type InputOptions, unreadable } from "../source/options.ts";
import { RowBatch, tidy } from "./rows.ts";
import { kindOfCell } from "../spelling/spellings.ts";

/** The comma comes last: it also turns up inside the numbers of files that use another. */
const DELIMITERS = ["\t", ";", "|", ","];
/** For a table of one column. No text has this character between cells. */
export const NO_DELIMITER = "\x1f";
const SAMPLE_ROWS = 200;

/** The start of a table's text. */
export interface Sample {
  name: string;
  text: string;
  isWhole: boolean;
}

export interface SampleRow {
  cells: string[];
  line: number;
}

/** The first rows that are not blank, with their trailing empty cells. */
export function sampleRows(
  { text, isWhole }: Sample,
  delimiter: string,
  quotes = true,
): SampleRow[] {
  const batch = new RowBatch(text, { delimiter, quotes }, isWhole);
  const rows: SampleRow[] = [];
  for (let i = 0; i < batch.rows.length && rows.length < SAMPLE_ROWS; i++) {
    const cells = tidy(batch.rows[i], Infinity);
    if (cells.some(Boolean)) rows.push({ cells, line: batch.lineOf(i) });
  }
  return rows;
}

/** The value that occurs most often; of several, the last. */
export function commonest<T>(values: T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return values.reduce<T | undefined>(
    (best, value) => counts.get(value)! >= (counts.get(best!) ?? 0) ? value : best,
    undefined,
  );
}

/** Rows that have several cells and a key count most, then rows of the usual width. */
function score(rows: SampleRow[]): number {
  const width = commonest(rows.map(({ cells }) => cells.length)) ?? 1;
  const keyed = rows.filter(({ cells }) =>
    cells.length > 1 && cells.slice(0, 100).some(kindOfCell)
  );
  return 2 * keyed.length + rows.filter(({ cells }) => width > 1 && cells.length === width).length;
}

/** Whether the commas lie inside the keys of a single column. Throws if they may or may not. */
function hasCommasInKeys(sample: Sample, { decimal, quotes }: InputOptions): boolean {
  const lines = sampleRows(sample, NO_DELIMITER, quotes).map(({ cells, line }) => ({
    text: cells[0],
    line,
  }));
  const first = lines.findIndex(({ text }) => kindOfCell(text));
  const data = lines.slice(first);
  if (first < 0 || data.some(({ text }) => !kindOfCell(text))) return false;
  const above = lines[first - 1];
  if (above?.text.includes(",")) return false;
  // A last line that is cut off proves nothing.
  const whole = sample.text.endsWith("\n") || data.length < 3 ? data : data.slice(0, -1);
  const commas = new Set(whole.map(({ text }) => text.split(",").length));
  if (decimal === "," || commas.size > 1 || kindOfCell(data[0].text) === "time") return true;

  const isThousands = data.every(({ text }) => parseDecimal(text, ".")) &&
    data.some(({ text }) => /,0/.test(text));
  if (decimal === "." || !(isThousands || above?.line === data[0].line - 1)) return false;
  throw unreadable(
    `${sample.name}, line ${data[0].line}`,
    `"${data[0].text}" may be one number or several columns`,
    'Use --delimiter "," for columns, or --delimiter none for one number.',
  );
}

export function findDelimiter(sample: Sample, options: InputOptions): string {
  if (options.delimiter) return options.delimiter;
  const declared = /^"?sep=([^"\n])"?\n/i.exec(sample.text); // Excel's way to say it
  if (declared) return declared[1];
  const scores = DELIMITERS.map((delimiter) =>
    score(sampleRows(sample, delimiter, options.quotes))
  );
  const best = Math.max(...scores);
  const delimiter = DELIMITERS[scores.indexOf(best)];
  return best === 0 || (delimiter === "," && hasCommasInKeys(sample, options))
    ? NO_DELIMITER
    : delimiter;
}
