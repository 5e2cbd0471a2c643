import type { IndexFile } from "../../file/index_file.ts";
import type { Finder, Questions } from "./finder.ts";
import type { Hits } from "./hits.ts";

/** Past this many queries, reading the whole index for the batched path beats reading by pages. */
const MOST_PAGED_QUERIES = 1000;

/** Answers a stream of batches, and loads the index once that pays, if it fits. */
export function answering(
  file: IndexFile,
  finder: Finder,
  mayLoad = true,
): (batch: Questions) => Hits {
  if (finder.givesAll) file.requireForRanges("link");
  let asked = 0;
  return (batch) => {
    asked += batch.questions.length;
    if (mayLoad && asked > MOST_PAGED_QUERIES && file.fits) file.load();
    return finder.many(batch);
  };
}
