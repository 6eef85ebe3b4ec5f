import { execFileSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

const chromium =
  process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();

export default defineConfig({
  projects: ["tests", "benches"].map((name) => ({ name, testDir: name })),
  reporter: "list",
  workers: 1,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  // The page is in a subfolder, where a path from the root would be caught.
  webServer: {
    command: "esbuild --servedir=. --serve=127.0.0.1:8765 --watch=forever --log-level=warning",
    port: 8765,
  },
  use: {
    baseURL: "http://127.0.0.1:8765/dist/",
    permissions: ["clipboard-read", "clipboard-write"],
    launchOptions: { executablePath: chromium },
  },
});
