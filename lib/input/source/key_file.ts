import type { ReadableFile } from "../../host/file_system.ts";
import type { Room } from "../../host/spill.ts";
import type { ByteReader } from "./byte_reader.ts";

/** A key file, ready to be read from its first byte after decompression. */
export interface KeyFile {
  name: string;
  reader: ByteReader;
  /** Both are known for a plain file that is not compressed. */
  size?: number;
  reopen?: () => ReadableFile;
  /** That of the job that reads it. */
  room?: Room;
  compression?: "gzip" | "zstd";
  kind: "text" | "records" | "npy" | "binary";
  /** Of records: a table that names its columns and gives each a type. */
  format?: "parquet" | "arrow" | "json" | "folder";
  /** Of a folder: the paths of its data files, from it. */
  files?: string[];
  /** Of text: absent for UTF-8 or Windows-1252, which only the rest of the file can tell apart. */
  encoding?: string;
}
