// `carmi build` of the same keys and values from Parquet and from CSV, both written by DuckDB.

import { join } from "node:path";
import { carmi, denoCommand, inTurn, run } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { megabytes, printTable, seconds, times } from "../common/tables.ts";
import { atLeast, verdict } from "../common/targets.ts";

const MOST_ROWS = 10_000_000;
const REPEATS = 3;

/** Unsorted keys, as SQL over the row number. The first are on the CSV reader's quickest path. */
const KEYS = {
  "12-digit integers": "(hash(i) % 1000000000000)::BIGINT",
  "64-bit integers": "hash(i)",
};

export async function measureFormats({ folder, costsPath, count }: Setting): Promise<void> {
  const rowCount = Math.min(count, MOST_ROWS);
  const files = ["csv", "parquet"].map((format) => join(folder, `table.${format}`));
  const rows: string[][] = [];
  for (const [name, key] of Object.entries(KEYS)) {
    const query = `SELECT ${key} AS id, i AS value FROM range(${rowCount}) AS t(i)`;
    await run(denoCommand(["--no-lock"], "bench/peers/duckdb_write.ts", query, ...files));
    const [csv, parquet] = await inTurn(
      REPEATS,
      files.map((file) => () =>
        carmi("build", file, "--value", "value", "--costs", costsPath, "-o", `${file}.carmi`)
      ),
    );
    const entries = files.map((file) => carmi("range", `${file}.carmi`, "--limit", "100000"));
    const [one, other] = await Promise.all(entries);
    if (one.output !== other.output) throw new Error(`the two indexes of ${name} differ`);
    const ratio = csv.ns / parquet.ns;
    rows.push([
      name,
      ...[csv, parquet].flatMap(({ ns, peakBytes }) => [seconds(ns), megabytes(peakBytes)]),
      times(ratio),
      verdict(ratio, atLeast(1)),
    ]);
  }
  printTable(
    `Building from ${rowCount} keys and values, whole process`,
    ["keys", "CSV", "peak", "Parquet", "peak", "CSV : Parquet", "target"],
    rows,
  );
}
