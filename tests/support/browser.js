import { findProgram } from "./processes.js";

const FLAGS =
  "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";

/**
 * Serves the files on this machine, opens "/" in Chromium, and returns what the page passes to
 * `finish`, with the paths that were asked for. `script` runs after the page's own.
 */
export async function inBrowser(folder, files, script, headers = {}) {
  const result = Promise.withResolvers();
  const requests = [];
  const frame = `<script type="module">
    const finish = (result) => fetch("/result", { method: "POST", body: JSON.stringify(result) });
    try { ${script} } catch (error) { finish({ error: String(error) }); }
  </script>`;
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url);
    if (pathname === "/result") result.resolve(await request.json());
    else if (pathname !== "/" && pathname !== "/favicon.ico") requests.push(pathname);
    const type = pathname.endsWith(".js") ? "text/javascript" : "text/html";
    return new Response(pathname === "/" ? frame : files[pathname] ?? "", {
      headers: { ...headers, "content-type": type },
    });
  });

  // Chromium does not start as root with its sandbox on.
  const args = [
    ...FLAGS.split(" "),
    ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
    `--user-data-dir=${folder.at("browser")}`,
  ];
  const browser = new Deno.Command(findProgram("chromium"), {
    args: [...args, "--remote-debugging-port=0", `http://127.0.0.1:${server.addr.port}/`],
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const ended = browser.output(); // Its helper processes hold the pipe open until they are gone too.
  const timer = setTimeout(() => result.reject(new Error("the page did not finish")), 90_000);
  try {
    return { result: await result.promise, requests };
  } finally {
    clearTimeout(timer);
    browser.kill();
    await ended;
    await server.shutdown();
  }
}
