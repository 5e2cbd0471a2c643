import { NO_DELIMITER } from "../source/flag_values.ts";
import { kindOfCell } from "../spelling/spellings.ts";
import type { Role } from "../table/columns.ts";
import type { Table } from "../table/table.ts";

/** A date's time of day is no second column. */
const FIRST_WORD = /^\S+(?= +(?! |\d\d?:\d\d))/;

/** The flags that may help with a cell that is not of its column's kind, if any may. */
export function adviceOnCell(table: Table, role: Role, cell: string): string | undefined {
  const { purpose, type } = table.options;
  const { width, keyKind } = table.layout;
  const flags: string[] = [];
  if (role === "end" && cell === "") flags.push("--open-ends if such a range has no bound");
  if (width > 1) flags.push(`--${role} to choose another column`);
  if (table.delimiter === NO_DELIMITER && kindOfCell(FIRST_WORD.exec(cell)?.[0] ?? "")) {
    flags.push("--delimiter space if spaces part the columns");
  }
  const mayBeText = role === "key" && cell !== "" && keyKind !== "text";
  if (mayBeText && !purpose.index && !type) flags.push("--type text for keys of text");
  return flags.length > 0 ? `Use ${flags.join(", ")}` : undefined;
}
