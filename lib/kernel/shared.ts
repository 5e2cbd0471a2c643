// What the kernel of a shared tree exports besides those of mod.ts that write nothing.

export { lastSunk } from "./memory/scratch.ts";
