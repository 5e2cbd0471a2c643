// @ts-check
// Builds dist/ for npm: the entry points, their types, and the library again as one file that a
// browser can import. This is JavaScript because npm runs it with Node alone when it installs from git.

import { execSync } from "node:child_process";
import fs from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";

// `npm install -g GIT_URL` passes -g on to the install that should ready its temporary clone. So the
// clone gets no dependencies, and the package's place becomes a link to it, soon to dangle.
if (!fs.existsSync("node_modules/esbuild")) {
  execSync("npm ci --global=false --include=dev --ignore-scripts --dry-run=false", {
    stdio: ["ignore", 2, 2],
  });
}
const { npm_config_global, npm_config_global_prefix = "", _PACOTE_NO_PREPARE_: isThatInstall } =
  process.env;
if (
  npm_config_global === "true" && !isThatInstall && basename(process.cwd()).startsWith("git-clone")
) {
  const place = join(
    npm_config_global_prefix,
    process.platform === "win32" ? "" : "lib",
    "node_modules/carmi-index",
  );
  if (fs.existsSync(place) && fs.realpathSync(place) === process.cwd()) {
    fs.unlinkSync(place);
    fs.mkdirSync(place);
  }
}

const LICENCES = "THIRD_PARTY_LICENSES";
const LICENCE_NOTE =
  `carmi-index, under the MIT licence. For the code that it includes, see ${LICENCES}.`;

const { build } = await import("esbuild");

/** @type {{ dependencies: Record<string, string>, devDependencies: Record<string, string> }} */
const manifest = JSON.parse(fs.readFileSync("package.json", "utf8"));

/**
 * Turns Deno's "npm:name@version" into "name", and checks that package.json pins the same version.
 * @param {string} source
 * @returns {string}
 */
function withBareImports(source) {
  return source.replace(
    /(?<!@ts-types=)"npm:((?:@[\w-]+\/)?[\w-]+)@([\d.]+)/g,
    (_, name, version) => {
      const pinned = manifest.dependencies[name] ?? manifest.devDependencies[name];
      if (pinned !== version) throw new Error(`package.json must pin ${name} at ${version}`);
      return `"${name}`;
    },
  );
}

/** @type {import("esbuild").BuildOptions} */
const shared = {
  bundle: true,
  format: "esm",
  target: "es2023",
  logLevel: "warning",
  metafile: true,
  plugins: [{
    name: "npm specifiers",
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
        // The code that starts a thread lies in one of the chunks.
        contents: withBareImports(fs.readFileSync(path, "utf8")).replace(
          '"./worker.ts"',
          '"./worker.js"',
        ),
        loader: "ts",
      })),
  }],
};

/**
 * The licences of the packages whose code was copied in. The others are installed with their own.
 * @param {import("esbuild").BuildResult[]} builds
 * @returns {string}
 */
function licencesOf(builds) {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
  const names = inputs.flatMap((path) =>
    /(?<=node_modules\/)(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []
  );
  return [...new Set(names)]
    .map((name) => `${name}\n\n${fs.readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`)
    .join("\n\n");
}

fs.rmSync("dist", { recursive: true, force: true });
const forBrowsers = await build({
  ...shared,
  entryPoints: ["mod.ts"],
  outfile: "dist/mod.js",
  banner: { js: `/*! ${LICENCE_NOTE} */` },
});
// Built together, the entry points share their classes, so that `instanceof` holds between them.
const entryPoints = await build({
  ...shared,
  entryPoints: {
    "library": "mod.ts",
    "files": "files.ts",
    "cli/main": "cli/main.ts",
    "chunks/worker": "lib/jobs/worker.ts",
  },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  platform: "node",
  splitting: true,
  external: Object.keys(manifest.dependencies),
});
fs.writeFileSync(`dist/${LICENCES}`, licencesOf([forBrowsers, entryPoints]));
fs.writeFileSync(
  "dist/cli/main.js",
  `#!/usr/bin/env node\n${fs.readFileSync("dist/cli/main.js", "utf8")}`,
);
fs.chmodSync("dist/cli/main.js", 0o755);

const flags =
  "--declaration --emitDeclarationOnly --noCheck --allowImportingTsExtensions --target esnext --module nodenext";
execSync(
  `"${process.execPath}" node_modules/typescript/bin/tsc mod.ts files.ts --outDir dist/types ${flags}`,
  { stdio: ["ignore", 2, 2] },
);
let privateFields = 0;
for (const file of fs.readdirSync("dist/types", { recursive: true, encoding: "utf8" })) {
  const path = `dist/types/${file}`;
  if (!file.endsWith(".d.ts")) continue;
  // A program that targets an older language can import neither `#private` nor what its library lacks.
  const types = fs.readFileSync(path, "utf8").replaceAll('.ts"', '.js"')
    .replaceAll("#private;", () => `private "#${++privateFields}";`);
  const libraries = ["es2020", ...types.includes("Symbol.dispose") ? ["esnext.disposable"] : []];
  const references = libraries.map((library) => `/// <reference lib="${library}" />\n`);
  fs.writeFileSync(path, references.join("") + types);
}
