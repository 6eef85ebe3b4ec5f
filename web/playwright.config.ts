import { execFileSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

function installed(command: string): string {
  return execFileSync("sh", ["-c", `command -v ${command}`], { encoding: "utf8" }).trim();
}

const chromium = { launchOptions: { executablePath: process.env.CHROMIUM ?? installed("chromium") } };
// This channel drives a Firefox as it is shipped, where the default needs Playwright's own build.
// From Playwright 1.65 it uses a command that Firefox ESR 153 lacks.
const firefox = {
  browserName: "firefox",
  channel: "moz-firefox",
  launchOptions: { executablePath: process.env.FIREFOX ?? installed("firefox-esr || command -v firefox") },
} as const;

export default defineConfig({
  projects: [
    { name: "chromium", testDir: "tests", use: chromium },
    { name: "firefox", testDir: "tests", testMatch: "typing.spec.ts", use: firefox },
    { name: "benches", testDir: "benches", use: chromium },
  ],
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
  },
});
