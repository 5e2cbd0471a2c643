import type { KeyFile } from "./source/key_file.ts";
import type { Table, TableOptions } from "./table/table.ts";
import { TextTable } from "./table/text_table.ts";

export function isTable({ kind }: KeyFile): boolean {
  return kind === "text" || kind === "records";
}

export async function openTable(file: KeyFile, options: TableOptions): Promise<Table> {
  if (file.kind === "text") return TextTable.open(file, options);
  const { RecordTable } = await import("./records/record_table.ts");
  const open = file.format === "folder" ? (await import("./folder.ts")).openFolder : undefined;
  return RecordTable.open(file, options, open);
}
