import type { ByteReader } from "./byte_reader.ts";

/** A key file, ready to be read from its first byte after decompression. */
export interface KeyFile {
  name: string;
  reader: ByteReader;
  /** Known for a plain file that is not compressed. */
  size?: number;
  compression?: "gzip" | "zstd";
  kind: "text" | "npy" | "binary";
  /** Of text: absent for UTF-8 or Windows-1252, which only the rest of the file can tell apart. */
  encoding?: string;
}
