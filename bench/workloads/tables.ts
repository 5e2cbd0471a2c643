import { seededRandom } from "../../lib/datasets/distributions.ts";
import { writeLines } from "../common/job_files.ts";

const CITIES = ["Bern", "Lyon", "Oslo", "Porto", "Gdansk", "Seville", "Cork", "Ghent"];

/** Rows of about 38 bytes, in no order: an ID of up to 12 digits, a name, a price and a city. */
export function writeCustomers(path: string, rows: number): Promise<void> {
  const random = seededRandom(21);
  const pick = (count: number) => Math.floor(random() * count);
  const line = () =>
    `${pick(1e12)},user${pick(1e7)},${pick(1e5) / 100},${CITIES[pick(CITIES.length)]}`;
  return writeLines(path, "id,name,price,city", rows, line);
}
