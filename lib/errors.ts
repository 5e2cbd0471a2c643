// Misuse of the API throws the language's TypeError or RangeError. These tell the other causes apart.

/** An index whose bytes are not what was saved, or that breaks one of its invariants. */
export class DamagedIndexError extends Error {
  override name = "DamagedIndexError";
}

/** A file that cannot be understood: keys, a cost table, or an index from a newer release. */
export class InputError extends Error {
  override name = "InputError";
}

/** The system refused to read or write a file. */
export class FileError extends Error {
  override name = "FileError";
}

/** An index could not get the memory that it needs. It is still valid, and unchanged. */
export class OutOfMemoryError extends RangeError {
  override name = "OutOfMemoryError";
}

/** A value as an error message shows it. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === "object" && value !== null) return value.constructor?.name ?? "an object";
  return String(value);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
