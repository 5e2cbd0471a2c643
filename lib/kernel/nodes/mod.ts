export { addSeparator, startBinarySearch } from "./binary_search.ts";
export { buildLeaf, routeLeaf } from "./cf_leaf.ts";
export { externalStrays, fitExternal, startExternal } from "./external_leaf.ts";
export { fit } from "./inner.ts";
export { appendWindowToRun, startRun } from "./run_leaf.ts";
