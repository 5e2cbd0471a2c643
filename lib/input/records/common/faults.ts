import { FileError, InputError, messageOf, OutOfMemoryError } from "../../../errors.ts";
import type { KeyFile } from "../../source/key_file.ts";
import { unreadable } from "../../source/options.ts";
import { Unsupported } from "./records.ts";

const FORMAT_NAMES = { parquet: "Parquet", arrow: "Arrow", json: "JSON", folder: "table" };

/** The libraries throw errors of any kind at bytes that they cannot follow. */
export function asInputError(file: KeyFile, error: unknown): unknown {
  if ([InputError, FileError, OutOfMemoryError].some((Own) => error instanceof Own)) return error;
  if (error instanceof Unsupported) return unreadable(file.name, error.message, error.advice);
  const format = FORMAT_NAMES[file.format ?? "folder"];
  const cause = `its ${format} data is damaged, cut off or of an unknown kind (${
    messageOf(error)
  })`;
  return unreadable(file.name, cause);
}
