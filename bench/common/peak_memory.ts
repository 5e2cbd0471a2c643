// Loaded before a measured program. At its end, prints Linux's line for the most memory it held.

addEventListener("unload", () => {
  if (Deno.build.os === "linux") {
    console.log(/VmHWM:.*/.exec(Deno.readTextFileSync("/proc/self/status"))![0]);
  }
});
