// Tells the lines below a table from its entries. Under keys of other kinds they are bad rows, but
// any of them would pass as a key of text.

/** What a spreadsheet or a report has in the first cell of a row that sums up the others. */
const SUMMARY =
  /^((grand |sub-?)?totals?|totale|sum|summe|gesamt|合計|合计|итого)\s*:?$|^(sources?|notes?)\s*:\s/i;
/** What a database's client or Markdown prints after a table or a list. */
const CLOSING = /^(\(\d+ rows?( affected)?\)|\d+ rows? (selected|in set).*|```)$/;

/** Whether a key in one of a table's last rows may be no entry's. A list may well end in "total". */
export function mayBeFooter(key: string, width: number): boolean {
  return CLOSING.test(key) || (width > 1 && SUMMARY.test(key));
}
