export { styleOf } from "../../lib/input/spelling/spellings.ts";
