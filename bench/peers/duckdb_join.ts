// A program: DuckDB adds a country to each row of a log. Its arguments are the ranges, the log and
// the output. It may write the rows in any order, which is quicker for it than keeping theirs.

import { importPeer } from "../common/peer_modules.ts";

const { DuckDBInstance } = await importPeer("@duckdb/node-api@1.5.6-r.1");
const [ranges, log, output] = Deno.args.map((path) => `'${path.replaceAll("'", "''")}'`);
const connection = await (await DuckDBInstance.create()).connect();
await connection.run(`
  CREATE MACRO octet(address, place) AS split_part(address, '.', place)::UINTEGER;
  CREATE MACRO number_of(address) AS
    (octet(address, 1) << 24) | (octet(address, 2) << 16) | (octet(address, 3) << 8) | octet(address, 4);
  COPY (
    SELECT log.* EXCLUDE (address), CASE WHEN address <= last THEN country END AS country
    FROM (SELECT *, number_of(ip) AS address FROM read_csv(${log}, all_varchar = true)) AS log
    ASOF LEFT JOIN (
      SELECT number_of(column0) AS first, number_of(column1) AS last, column2 AS country
      FROM read_csv(${ranges}, header = false, all_varchar = true)
    ) ON address >= first
  ) TO ${output}
`);
