// Loads the reader that a file needs, and only that.

import { startsWith } from "../source/byte_reader.ts";
import type { KeyFile } from "../source/key_file.ts";
import type { LayoutOptions } from "../table/layout.ts";
import { asInputError } from "./common/faults.ts";
import { HeldParts } from "./common/held_parts.ts";
import { randomAccess } from "./common/random_access.ts";
import type { Records } from "./common/records.ts";
import { ARROW_FILE_MAGIC } from "./common/signatures.ts";

async function opened(file: KeyFile, open: () => Records | Promise<Records>): Promise<Records> {
  try {
    return await open();
  } catch (error) {
    throw asInputError(file, error);
  }
}

/** Closing the file's reader closes all that this opens. */
export async function openRecords(file: KeyFile, options: LayoutOptions): Promise<Records> {
  const { onProgress } = options;
  if (file.format === "json") {
    const { openJson } = await import("./json/json.ts");
    return opened(file, () => openJson(file, options));
  }
  if (file.format === "parquet") {
    const { openParquet } = await import("./parquet/parquet.ts");
    return opened(
      file,
      async () =>
        openParquet(await randomAccess(file), new HeldParts(file, "row groups"), onProgress),
    );
  }
  const { openArrowFile, openArrowStream } = await import("./arrow/arrow.ts");
  const held = new HeldParts(file, "batches");
  return startsWith(await file.reader.peek(ARROW_FILE_MAGIC.length), ARROW_FILE_MAGIC)
    ? opened(file, async () => openArrowFile(await randomAccess(file), held, onProgress))
    : opened(file, () => openArrowStream(file.reader, held));
}
