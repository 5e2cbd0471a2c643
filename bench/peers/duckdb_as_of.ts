// A program: DuckDB adds the latest quote of its ticker to each trade. Its arguments are the quotes,
// the trades and the output. It may write the rows in any order, which is quicker than keeping theirs.

import { importPeer } from "../common/peer_modules.ts";

const { DuckDBInstance } = await importPeer("@duckdb/node-api@1.5.6-r.1");
const [quotes, trades, output] = Deno.args.map((path) => `'${path.replaceAll("'", "''")}'`);
const connection = await (await DuckDBInstance.create()).connect();
await connection.run(`
  SET preserve_insertion_order = false;
  COPY (
    SELECT trades.*, bid, ask
    FROM read_csv(${trades}) AS trades ASOF LEFT JOIN read_csv(${quotes}) AS quotes
    ON trades.symbol = quotes.symbol AND trades.time >= quotes.time
  ) TO ${output}
`);
