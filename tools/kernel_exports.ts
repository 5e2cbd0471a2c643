// Declares the kernel's exports for TypeScript, from their own signatures.

const REEXPORT = /^export (?:\*|\{([^}]*)\}) from "(.*)";/gm;

function typeScriptType(kernelType: string): string {
  if (kernelType === "void") return kernelType;
  return kernelType === "i64" || kernelType === "u64" ? "bigint" : "number";
}

function declare(name: string, source: string): string {
  const signature = new RegExp(`^export function ${name}\\(([^)]*)\\): (\\w+)`, "m").exec(source);
  if (!signature) throw new Error(`cannot find the signature of the kernel's ${name}`);
  const parameters = Array.from(
    signature[1].matchAll(/(\w+): (\w+)/g),
    ([, parameter, type]) => `${parameter}: ${typeScriptType(type)}`,
  );
  return `  ${name}(${parameters.join(", ")}): ${typeScriptType(signature[2])};`;
}

function membersOf(module: URL): string[] {
  return [...Deno.readTextFileSync(module).matchAll(REEXPORT)].flatMap(([, names, path]) => {
    const file = new URL(path, module);
    if (!names) return membersOf(file);
    return names.match(/\w+/g)!.map((name) => declare(name, Deno.readTextFileSync(file)));
  });
}

/** The lines of the interface `Kernel`, for the mod.ts in this folder and a generated file. */
export function declareExports(folder: URL, generated: string): string[] {
  return [
    "/** Flags are 0 or 1. A node's address holds until its memory grows. Keys are ordinals. */",
    "export interface Kernel {",
    ...membersOf(new URL("mod.ts", folder)),
    ...generated.match(/(?<=^export function )\w+/gm)!.map((name) => declare(name, generated)),
    "}",
  ];
}
