import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

const onPath = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((dir) => join(dir, name)))
  .find((file) => existsSync(file));

export default defineConfig({
  globalSetup: "./harness/build.js",
  outputDir: "results/failures",
  reporter: "list",
  // The specs share one Core, and switch its lights.
  workers: 1,
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: {
    actionTimeout: 30_000,
    viewport: { width: 1200, height: 800 },
    locale: "en-GB",
    timezoneId: "Europe/Amsterdam",
    contextOptions: { reducedMotion: "reduce" },
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.CHROMIUM ?? onPath,
      args: [
        "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--no-proxy-server",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--disable-gpu",
      ],
    },
  },
  // A test runs in both, unless its title has the tag of one.
  projects: [
    { name: "ingress", grepInvert: /@standalone/, use: { ingress: true } },
    { name: "standalone", grepInvert: /@ingress/ },
  ],
});
