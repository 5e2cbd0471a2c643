// A program: DuckDB adds a country to each row of a log. Its arguments are the ranges as numbers,
// the log and the output. It may write the rows in any order, which is quicker than keeping theirs.

import { importPeer } from "../common/peer_modules.ts";

const { DuckDBInstance } = await importPeer("@duckdb/node-api@1.5.6-r.1");
const [ranges, log, output] = Deno.args.map((path) => `'${path.replaceAll("'", "''")}'`);
const connection = await (await DuckDBInstance.create()).connect();
await connection.run(`
  SET preserve_insertion_order = false;
  CREATE MACRO packed(parts) AS (parts[1] << 24) | (parts[2] << 16) | (parts[3] << 8) | parts[4];
  COPY (
    SELECT log.* EXCLUDE (address), CASE WHEN address <= last THEN country END AS country
    FROM (
      SELECT *, packed(string_split(ip, '.')::UINTEGER[]) AS address
      FROM read_csv(${log}, all_varchar = true)
    ) AS log
    ASOF LEFT JOIN read_csv(
      ${ranges}, header = false, columns = {first: UINTEGER, last: UINTEGER, country: VARCHAR}
    ) ON address >= first
  ) TO ${output}
`);
