// The page says what the command line says. `DCKIT` names that program, if it is not the debug build.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect } from "@playwright/test";
import { SCRIPTS, SHELL_SCRIPTS } from "../src/examples";
import { copyWith, open, settled, test } from "./support";

type Group = {
  dialects: string[];
  stdout: string;
  stderr: string;
  status: number;
  parting: { command: string } | null;
};

function dckit(files: Record<string, string>, ...words: string[]) {
  const program = resolve(process.env.DCKIT ?? "../target/debug/dckit");
  const cwd = mkdtempSync(join(tmpdir(), "dckit-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const ran = spawnSync(program, words, { cwd, encoding: "utf8" });
  rmSync(cwd, { recursive: true });
  expect([0, 1], `${ran.error ?? ran.stderr}`).toContain(ran.status);
  return ran;
}

const MORE_SCRIPTS = [
  "[é]P 16i 1.8p 100o 7 40^p",
  "3 9000^ 7 5000^ / Z p 2 99^ 3 70^ % p",
  "99999999999 3 7| p 1e3 p 5 4294967296:a",
  "_1.25 .07*p _5309 _27~f",
];

test("compare", async ({ page }) => {
  const more = MORE_SCRIPTS.flatMap((script) =>
    [false, true].map((bugForBug) => ({ script, bugForBug, input: "" })),
  );
  for (const { script = "", input = "", bugForBug } of [...SCRIPTS.map(({ state }) => state), ...more]) {
    const flags = ["--json", "-d", "all", "--input", "input", "--max-steps=4000000"];
    const ran = dckit(
      { script, input: input && `${input}\n` },
      "compare",
      ...flags,
      ...(bugForBug ? ["--bug-for-bug"] : []),
      "script",
    );
    const expected = (JSON.parse(ran.stdout).groups as Group[]).map((group) => ({
      dialects: group.dialects,
      stdout: group.stdout,
      stderr: group.stderr,
      status: group.status,
      command: group.parting?.command ?? "",
    }));
    await open(page, { script, input, "bug-for-bug": bugForBug ? "1" : "0" });
    const shown = await page.locator(".group:not(.stopped)").evaluateAll((cards) =>
      cards.map((card) => ({
        dialects: [...card.querySelectorAll(".members b")].map((name) => name.textContent),
        stdout: card.querySelector(".stdout")?.textContent ?? "",
        stderr: card.querySelector(".stderr")?.textContent ?? "",
        status: Number(card.textContent?.match(/Exit status (\d+)/)?.[1] ?? 0),
        command: card.querySelector(".command")?.textContent ?? "",
      })),
    );
    const byName = (a: { dialects: unknown }, b: { dialects: unknown }) =>
      `${a.dialects}`.localeCompare(`${b.dialects}`);
    expect(shown.sort(byName), script).toEqual(expected.sort(byName));
    expect(shown.length, script).toBeGreaterThan(1);
  }
});

test("fix", async ({ page }) => {
  for (const { state } of SHELL_SCRIPTS) {
    const [shell, name] = [state.shell ?? "", state.name || "script.sh"];
    for (const to of ["gnu,macos,macos-13,freebsd,busybox,openbsd,gnu-1.5", "solaris"]) {
      const ran = dckit({ [name]: shell }, "fix", "--diff", "--to", to, name);
      const labels: Record<string, string> = { "to fix": "Fixed", left: "Left to you", note: "Note" };
      const expected = [
        ...ran.stderr.matchAll(/^\S+:(\d+):\d+: (to fix|left|note): (.+) \[(DC\d+)\](.*)$/gm),
      ].map(
        ([, line, state = "", message, code, advice]) =>
          `Line ${line} ${labels[state]} ${`${message}${advice}`.replaceAll("`", "")} ${code}`,
      );
      await open(page, { view: "fix", shell, to });
      await expect(page.locator(".finding"), `${to}: ${shell}`).toHaveText(expected);
      await expect(page.locator("#shell .cm-line:has-text('#!') .mark")).toHaveCount(0);
      await expect(page.locator(".patch")).toHaveCount(ran.stdout ? 1 : 0);
      if (ran.stdout) expect(await copyWith(page, "Copy patch")).toBe(ran.stdout);
    }
  }
});

test("fix, without dc", async ({ page }) => {
  const shell = SHELL_SCRIPTS[0]?.state.shell ?? "";
  await open(page, { view: "fix", shell });
  for (const tool of ["bc", "awk"]) {
    await page.getByLabel("Where it will run").selectOption(tool);
    await expect(page.getByText(`The script now needs ${tool}, and no dc.`)).toBeVisible();
    await page.reload();
    await expect(page.locator(".patch")).toContainText(tool);
    const ran = dckit({ "script.sh": shell }, "fix", "--diff", `--without-dc=${tool}`, "script.sh");
    expect(await copyWith(page, "Copy patch")).toBe(ran.stdout);
  }
});

test("step", async ({ page }) => {
  const script = "3k [d*]sa 1.5 lax lax 7/";
  await open(page, { view: "step", script, left: "gnu", right: "v4" });
  const { stdout } = dckit({ script }, "trace", "--dialect", "gnu", "script");
  const rows = stdout.split("\n").filter((line) => /^\d/.test(line));
  expect(rows.length).toBeGreaterThan(10);
  for (const row of rows) {
    await page.getByRole("button", { name: "Forward" }).click();
    await settled(page);
    const machine = page.locator(".machine").first();
    const stack = (await machine.locator(".stack li").allTextContents()).reverse().join(" ");
    const command = await machine.locator("code.mark").textContent();
    expect([command, stack || "(empty)"]).toEqual([row.slice(17, 41).trim(), row.slice(42)]);
  }
});
