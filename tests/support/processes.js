// For tests that run programs. Without permissions, or without the program, they are ignored.

import assert from "node:assert/strict";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = join(PROJECT, "cli/main.ts");

const IS_PERMITTED = ["read", "write", "run", "env", "net"].every((name) =>
  Deno.permissions.querySync({ name }).state === "granted"
);

export function findProgram(name) {
  const candidates = Deno.env.get("PATH").split(delimiter).map((folder) => join(folder, name));
  return candidates.find((path) => {
    try {
      return Deno.statSync(path).isFile;
    } catch {
      return false;
    }
  });
}

/** A temporary folder in which commands run, with a cost table of its own. */
class Folder {
  constructor(path) {
    this.path = path;
    this.env = { CARMI_HOME: join(path, "home"), NO_COLOR: "1" };
  }

  at(name) {
    return join(this.path, name);
  }

  write(name, content) {
    Deno.writeFileSync(
      this.at(name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }

  read(name) {
    return Deno.readFileSync(this.at(name));
  }

  list() {
    return Array.from(Deno.readDirSync(this.path), ({ name }) => name).filter((name) =>
      name !== "home"
    ).sort();
  }

  spawn([program, ...args]) {
    const streams = { stdin: "piped", stdout: "piped", stderr: "piped" };
    return new Deno.Command(program, { args, cwd: this.path, env: this.env, ...streams }).spawn();
  }

  async run(command, input = "") {
    const child = this.spawn(command);
    const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
    const [{ code, stdout, stderr }] = await Promise.all([child.output(), feeding]);
    return { code, out: new TextDecoder().decode(stdout), err: new TextDecoder().decode(stderr) };
  }

  /** Runs a shell script that must succeed, and returns its output. */
  async shell(script) {
    const { code, out, err } = await this.run(["bash", "-euo", "pipefail", "-c", script]);
    assert.equal(code, 0, `${script}\n${out}\n${err}`);
    return out;
  }

  /** The words are split at spaces. */
  commandOf(line) {
    return [
      Deno.execPath(),
      "run",
      "--allow-read",
      "--allow-write",
      "--allow-env",
      MAIN,
      ...line.split(" ").filter(Boolean),
    ];
  }

  carmi(line, input) {
    return this.run(this.commandOf(line), input);
  }

  /** Runs a command that must succeed, and returns its lines of output. */
  async lines(line, input) {
    const { code, out, err } = await this.carmi(line, input);
    assert.equal(code, 0, `carmi ${line}\n${err}`);
    return out.split("\n").slice(0, -1);
  }

  async json(line, input) {
    return (await this.lines(`${line} --json`, input)).map((text) => JSON.parse(text));
  }

  /** Builds an index from a table, as `name`.carmi. */
  build(name, table, flags = "") {
    return this.lines(`build - -o ${name}.carmi --costs paper ${flags}`, table);
  }
}

/** In CI a missing program fails the test instead. */
export function testInFolder(name, test, { needs = [] } = {}) {
  const ignore = !IS_PERMITTED || (!Deno.env.get("CI") && !needs.every(findProgram));
  Deno.test({ name, ignore }, async (context) => {
    const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "carmi-test-" }));
    try {
      await test(new Folder(path), context);
    } finally {
      await Deno.remove(path, { recursive: true });
    }
  });
}

/** Copies the project's files, committed or not, into a new repository in the folder. */
export async function freshClone(folder) {
  await folder.shell(`
    mkdir carmi
    git -C '${PROJECT}' ls-files -z --cached --others --exclude-standard |
      tar -C '${PROJECT}' --null --ignore-failed-read -T - -cf - | tar -C carmi -xf -
    cd carmi && git init -q && git add -A
    git -c user.name=test -c user.email=test@example.invalid commit -qm test`);
}
