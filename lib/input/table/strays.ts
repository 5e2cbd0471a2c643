// Tells footers and repeated headers from a table's entries. Among other keys they are bad rows, but
// any of them would pass as a key of text.

import type { Layout } from "./layout.ts";

/** What a spreadsheet or a report has in the first cell of a row that sums up the others. */
const SUMMARY =
  /^((grand |sub-?)?totals?|totale|sum|summe|gesamt|合計|合计|итого)\s*:?$|^(sources?|notes?)\s*:\s/i;
/** What a database's client or Markdown prints after a table or a list. */
const CLOSING = /^(\(\d+ rows?( affected)?\)|\d+ rows? (selected|in set).*|```)$/;

/** Whether a key in one of a table's last rows may be no entry's. A list may well end in "total". */
export function mayBeFooter(key: string, width: number): boolean {
  return CLOSING.test(key) || (width > 1 && SUMMARY.test(key));
}

/** As in files that were put end to end. In a list, the column's name may well be a key. */
export function repeatsHeader(cells: string[], { header, width, keyKind }: Layout): boolean {
  return keyKind === "text" && width > 1 && header !== undefined &&
    header.every((name, column) => cells[column] === name);
}
