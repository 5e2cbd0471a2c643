// A program: DuckDB loads a CSV as a table that is sorted by its first column, and saves it. Its
// arguments are the CSV and the database. It prints the number of rows.

import { importPeer } from "../common/peer_modules.ts";

const { DuckDBInstance } = await importPeer("@duckdb/node-api@1.5.6-r.1");
const [table, database] = Deno.args;
const connection = await (await DuckDBInstance.create(database)).connect();
await connection.run(`
  CREATE TABLE rows AS SELECT * FROM read_csv('${table.replaceAll("'", "''")}') ORDER BY 1;
  CHECKPOINT
`);
console.log(String((await connection.runAndReadAll("SELECT count(*) FROM rows")).getRows()[0][0]));
