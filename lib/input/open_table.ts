import type { KeyFile } from "./source/key_file.ts";
import type { Table, TableOptions } from "./table/table.ts";
import { TextTable } from "./table/text_table.ts";

export function isTable(file: KeyFile): boolean {
  return file.kind === "text";
}

export function openTable(file: KeyFile, options: TableOptions): Promise<Table> {
  return TextTable.open(file, options);
}
