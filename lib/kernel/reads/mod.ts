export { findMany, locateMany } from "./batch.ts";
export { findF64, findI64, findU32, findU64, locate } from "./lookup.ts";
export { countRange, scan, scanSubtree } from "./scan.ts";
