import type { ReadableFile } from "../../host/file_system.ts";
import type { ByteReader } from "./byte_reader.ts";

/** Formats that name their columns and give each a type. */
export const RECORD_FORMATS = ["parquet", "arrow", "json"] as const;
export type RecordFormat = typeof RECORD_FORMATS[number];

/** A key file, ready to be read from its first byte after decompression. */
export interface KeyFile {
  name: string;
  reader: ByteReader;
  /** Both are known for a plain file that is not compressed. */
  size?: number;
  reopen?: () => ReadableFile;
  compression?: "gzip" | "zstd";
  kind: "text" | "records" | "npy" | "binary";
  /** Of records. */
  format?: RecordFormat;
  /** Of text: absent for UTF-8 or Windows-1252, which only the rest of the file can tell apart. */
  encoding?: string;
}
