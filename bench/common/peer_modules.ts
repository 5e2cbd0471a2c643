/**
 * Imports the npm package `name@version` by a name that no checker follows, so that only a run of
 * the suite fetches it. The process needs --no-lock to keep it out of the project's lock file.
 */
// deno-lint-ignore no-explicit-any
export function importPeer(pin: string): Promise<any> {
  const specifier = `npm:${pin}`;
  return import(specifier);
}
