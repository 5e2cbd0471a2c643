// Reads whole key files as entries: for a new index, or to add to one.

import type { ByteSource } from "../host/streams.ts";
import { detect } from "./detect.ts";
import { BinaryEntries } from "./entries/binary_entries.ts";
import type { Destination, EntriesRequest, FileEntries } from "./entries/entries.ts";
import { TableEntries } from "./entries/table_entries.ts";
import { folderColumns, idleOptions } from "./left_out.ts";
import { isTable, openTable } from "./open_table.ts";
import type { KeyFile } from "./source/key_file.ts";
import { unreadable } from "./source/options.ts";
import { type Job, purposeOf } from "./source/purpose.ts";
import { styleOf } from "./spelling/spellings.ts";

export type { Destination, FileEntries };

/**
 * Several sources must have the same columns, and are read in turn. Throws an InputError for a file
 * that cannot be read, or if there are no keys for a new index.
 */
export async function readEntries(
  sources: ByteSource | Iterable<ByteSource>,
  flags: Omit<EntriesRequest, "purpose">,
  into?: Destination,
  job: Job = into ? "insert" : "build",
): Promise<FileEntries> {
  let share = 0;
  const options: EntriesRequest = {
    ...flags,
    purpose: purposeOf(job, into?.origin),
    onProgress: (done) => {
      share = done;
      flags.onProgress?.(done);
    },
    shareRead: () => share,
  };
  const files: KeyFile[] = [];
  let collector: TableEntries | BinaryEntries | undefined;
  for (const source of Symbol.iterator in sources ? sources : [sources]) {
    const file = await detect(source, options);
    try {
      files.push(file);
      if (isTable(file) !== isTable(files[0])) {
        const [kind, first] = isTable(file) ? ["a table", "binary"] : ["binary", "a table"];
        throw unreadable(file.name, `it is ${kind}, but the first file is ${first}`);
      }
      collector ??= new (isTable(file) ? TableEntries : BinaryEntries)(options, into);
      if (collector instanceof BinaryEntries) await collector.add(file);
      else await collector.add(await openTable(file, collector.tableOptions));
    } finally {
      await file.reader.close();
    }
  }
  if (!collector) throw new TypeError("there must be at least one file to read");
  const entries = collector.finish();
  const [{ name, size, compression }] = files;
  if ((entries.spilled ?? entries.keys.length) === 0 && !into) {
    const cause = size === 0 ? "it is empty" : "it holds no keys";
    throw unreadable(name, [cause, ...entries.warnings].join("; "));
  }
  const format = [entries.format];
  if (compression) format.push(compression);
  if (files.length > 1) format.push(`the first of ${files.length} files`);
  const { origin } = entries;
  const hasValues = origin.valueKind === "number";
  const reading = { files, style: styleOf(entries), hasValues, isForIndex: Boolean(into) };
  const warnings = [
    ...entries.warnings,
    ...idleOptions(options, reading),
    ...hasValues || !isTable(files[0])
      ? []
      : folderColumns(files.map(({ name }) => name), origin.columns),
  ];
  return { ...entries, warnings, format: format.join(", ") };
}
