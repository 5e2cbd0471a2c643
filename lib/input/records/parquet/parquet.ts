import { type FileMetaData, parquetMetadata, parquetSchema } from "npm:hyparquet@1.33.0";
import { type RandomAccess, readFooter } from "../common/random_access.ts";
import { BATCH_ROWS, type RecordBatch, type Records } from "../common/records.ts";
import { PARQUET_MAGIC } from "../common/signatures.ts";
import { Pages } from "./pages.ts";
import { typeOfColumn } from "./types.ts";

function* batchesOf(
  file: RandomAccess,
  metadata: FileMetaData,
  onProgress?: (done: number) => void,
): Generator<RecordBatch> {
  const root = parquetSchema(metadata);
  let done = 0;
  for (const group of metadata.row_groups) {
    const pages: Pages[] = [];
    const open = (column: number) => {
      const node = root.children[column];
      const chunk = group.columns.find(({ meta_data }) =>
        meta_data?.path_in_schema[0] === node.element.name
      );
      if (!chunk || chunk.crypto_metadata) throw new Error("a column is missing or encrypted");
      if (chunk.file_path) throw new Error(`a column is kept in ${chunk.file_path}`);
      return new Pages(file, chunk.meta_data!, node);
    };
    const end = Number(group.num_rows);
    for (let from = 0; from < end; from += BATCH_ROWS) {
      const to = Math.min(from + BATCH_ROWS, end);
      yield { rows: to - from, values: (i) => (pages[i] ??= open(i)).slice(from, to) };
      done += to - from;
      onProgress?.(done / Number(metadata.num_rows));
    }
  }
}

export function openParquet(file: RandomAccess, onProgress?: (done: number) => void): Records {
  const metadata = parquetMetadata(readFooter(file, PARQUET_MAGIC));
  return {
    format: "Parquet",
    columns: parquetSchema(metadata).children.map((node) => ({
      name: node.element.name,
      ...typeOfColumn(node),
    })),
    rows: Number(metadata.num_rows),
    batches: batchesOf(file, metadata, onProgress),
  };
}
