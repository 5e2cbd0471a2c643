import { parquetMetadata, parquetSchema, type RowGroup } from "npm:hyparquet@1.33.0";
import { describe } from "../../../errors.ts";
import { startsWith } from "../../source/byte_reader.ts";
import type { HeldParts } from "../common/held_parts.ts";
import { type RandomAccess, readFooter } from "../common/random_access.ts";
import {
  BATCH_ROWS,
  type RecordBatch,
  type Records,
  Unsupported,
  type Values,
} from "../common/records.ts";
import { ENCRYPTED_PARQUET_MAGIC, PARQUET_MAGIC } from "../common/signatures.ts";
import { boundsOf } from "./bounds.ts";
import { type Field, fieldsOf, isFlat, typeOfField } from "./fields.ts";
import { flatReader } from "./flat.ts";
import { nestedReader } from "./nested.ts";
import { chunkBytes, Pages } from "./pages.ts";

function groupBytes({ columns }: RowGroup): number {
  return columns.reduce((sum, { meta_data }) => sum + (meta_data ? chunkBytes(meta_data) : 0), 0);
}

/** Returns a function that takes a column's values in the next rows of a group. */
function readerOf(
  file: RandomAccess,
  group: RowGroup,
  field: Field,
  held: HeldParts,
): (rows: number) => Values {
  const open = (leaf: Field) => {
    const { meta_data, crypto_metadata, file_path } = group.columns[leaf.chunk];
    if (crypto_metadata) {
      throw new Unsupported(
        `column ${describe(field.element.name)} is encrypted`,
        "Save a decrypted copy, or use --key and --value to read only other columns.",
      );
    }
    if (file_path) throw new Error(`a column is kept in ${file_path}`);
    if (meta_data?.path_in_schema.at(-1) !== leaf.element.name) {
      throw new Error("a column is missing");
    }
    // Which other columns will be read is not known yet.
    const hold = (bytes: number, share: number) =>
      held.hold(leaf, bytes, () => share * groupBytes(group));
    return new Pages(file, meta_data!, leaf, hold);
  };
  return isFlat(field) ? flatReader(open(field)) : nestedReader(field, open);
}

export function openParquet(
  file: RandomAccess,
  held: HeldParts,
  onProgress?: (done: number) => void,
): Records {
  if (
    startsWith(file.read(0, Math.min(PARQUET_MAGIC.length, file.size)), ENCRYPTED_PARQUET_MAGIC)
  ) {
    throw new Unsupported("it is encrypted Parquet", "Save a decrypted copy first.");
  }
  const footer = readFooter(file, PARQUET_MAGIC);
  const metadata = parquetMetadata(footer, { geoparquet: false });
  const fields = fieldsOf(parquetSchema(metadata));
  const testOf = boundsOf(footer, metadata.created_by);

  function* batches(): Generator<RecordBatch> {
    let done = 0;
    for (const [place, group] of metadata.row_groups.entries()) {
      const readers: ((rows: number) => Values)[] = [];
      const isInBounds = (column: number, values: Values) =>
        !isFlat(fields[column]) || (testOf(place, fields[column])?.(values) ?? true);
      for (let left = Number(group.num_rows); left > 0; left -= BATCH_ROWS) {
        const rows = Math.min(left, BATCH_ROWS);
        // A column that is wanted is asked for in every batch, and in the first perhaps twice.
        const taken: Values[] = [];
        const values = (i: number) =>
          taken[i] ??= (readers[i] ??= readerOf(file, group, fields[i], held))(rows);
        yield { rows, values, isInBounds };
        onProgress?.((done += rows) / Number(metadata.num_rows));
      }
    }
  }

  return {
    format: "Parquet",
    columns: fields.map((field) => ({ name: field.element.name, ...typeOfField(field) })),
    rows: Number(metadata.num_rows),
    batches: batches(),
  };
}
