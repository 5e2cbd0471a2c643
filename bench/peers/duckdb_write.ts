// Has DuckDB write a query's rows to files, each in the format that its ending names.

import { importPeer } from "../common/peer_modules.ts";

const { DuckDBInstance } = await importPeer("@duckdb/node-api@1.5.6-r.1");
const [query, ...paths] = Deno.args;
const connection = await (await DuckDBInstance.create()).connect();
for (const path of paths) {
  await connection.run(`COPY (${query}) TO '${path.replaceAll("'", "''")}'`);
}
