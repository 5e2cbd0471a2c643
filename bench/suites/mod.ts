// The suites that run on request. Each is loaded only then, since some bring large peers from npm.

import type { Setting } from "../common/setting.ts";

type Suite = (setting: Setting) => void | Promise<void>;

export const SUITES: Record<string, () => Promise<Suite>> = {
  filling: async () => (await import("./filling.ts")).measureFilling,
  growth: async () => (await import("./growth.ts")).measureGrowth,
  files: async () => (await import("./files.ts")).measureFiles,
  jobs: async () => (await import("./jobs.ts")).measureJobs,
  joins: async () => (await import("./joins.ts")).measureJoins,
  threads: async () => (await import("./threads.ts")).measureThreads,
  memory: async () => (await import("./memory.ts")).measureMemory,
  formats: async () => (await import("./formats.ts")).measureFormats,
  scale: async () => (await import("./scale.ts")).measureScale,
  wide: async () => (await import("./wide.ts")).measureWide,
};
