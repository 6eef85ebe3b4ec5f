// Nothing that is typed is lost, and what is taken away fits the user's own file. These run in every browser.

import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect } from "@playwright/test";
import { FIRST_SHELL_SCRIPT } from "../src/examples";
import { copyWith, lines, open, retype, settled, test } from "./support";

test("typing at the end of a marked line adds to that line alone", async ({ page }) => {
  await open(page, { view: "fix" });
  await lines(page).nth(2).click();
  await page.keyboard.press("End");
  for (const key of " # ok") {
    await page.keyboard.type(key);
    await settled(page);
  }
  await expect(lines(page)).toHaveText(FIRST_SHELL_SCRIPT.replace('p")\n', 'p") # ok\n').split("\n"));
  expect(await copyWith(page, "Copy fixed script")).toContain('p") # ok\nleft=');
});

test("Back, Forward and a reload keep the text, the input and the dialects", async ({ page }) => {
  const view = page.locator("nav [aria-pressed=true]");
  await open(page, { script: "" });
  await lines(page).first().click();
  await page.keyboard.type("3k 1.07 ? ^p");
  await page.getByLabel("Input").pressSequentially("10");
  await page.getByRole("button", { name: "Step through gnu and sbase", exact: true }).click();
  await page.getByLabel("Second dialect").selectOption("v7");
  await lines(page).first().click();
  await page.keyboard.press("End");
  await page.keyboard.type(" c");
  await page.evaluate(() => history.back());
  await expect(view).toHaveText("Compare");
  await expect(lines(page)).toHaveText(["3k 1.07 ? ^p c"]);

  await page.getByLabel("Examples").selectOption("Rotate three values");
  await expect(lines(page).nth(1)).toHaveText("3R");
  await page.evaluate(() => history.back());
  await expect(lines(page)).toHaveText(["3k 1.07 ? ^p c"]);
  await page.evaluate(() => history.forward());
  await expect(lines(page).nth(1)).toHaveText("3R");
  await page.evaluate(() => history.back());
  await expect(lines(page)).toHaveCount(1);

  await page.getByRole("button", { name: "Fix", exact: true }).click();
  await retype(page, "Script to fix", "dc -e 1p");
  await page.keyboard.type(" -");
  await page.reload();
  await expect(lines(page)).toHaveText(["dc -e 1p -"]);
  await page.getByRole("button", { name: "Step", exact: true }).click();
  await expect(lines(page)).toHaveText(["3k 1.07 ? ^p c"]);
  await expect(page.getByLabel("Input")).toHaveValue("10");
  await expect(page.getByLabel("Second dialect")).toHaveValue("v7");
});

test("typing in Step does not scroll the editor away", async ({ page }) => {
  await open(page, { view: "step", at: "1", script: "1 p\n".repeat(40) });
  await lines(page).first().click();
  await page.keyboard.press("ControlOrMeta+End");
  for (const key of "2 p") {
    await page.keyboard.type(key);
    await settled(page);
  }
  await expect(lines(page).last()).toHaveText("2 p");
  await expect(lines(page).last()).toBeInViewport();
});

for (const [name, before, after] of [
  ["my sums.sh", "#!/bin/sh\r\necho 1p | dc -\r\necho end", "#!/bin/sh\r\necho 1p | dc\r\necho end"],
  ["mixed.sh", "# é\r\necho 1p | dc -\n", "# é\r\necho 1p | dc\n"],
  ["Makefile", 'all:\n\tdc -e "$(N) 2 3 3R p"\n', 'all:\n\tdc -e "$(N) 2 3 SarLar p"\n'],
  ["turn.dc", "1 2 3\r\n3R f\r\n", "1 2 3\r\nSarLar f\r\n"],
] as const) {
  test(`the patch applies to ${name}`, async ({ page }, { outputDir }) => {
    const path = `${outputDir}/${name}`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, before);
    execFileSync("git", ["init", "-q"], { cwd: outputDir });
    await open(page, { view: "fix", to: "macos" });
    await page.locator("#file").setInputFiles(path);
    await expect(page.getByLabel("File name")).toHaveValue(name);
    const patch = await copyWith(page, "Copy patch");
    execFileSync("git", ["apply"], { cwd: outputDir, input: patch, stdio: "pipe" });
    expect(readFileSync(path, "utf8")).toBe(after);
  });
}

test("a file is saved with its own line ends, after typing too", async ({ page, browserName }) => {
  test.skip(browserName === "firefox", "the driver of an ordinary Firefox reports no downloads");
  await open(page, { view: "fix", name: "bin/sum", shell: "#!/bin/sh\r\necho 1p | dc -\r\n" });
  await lines(page).last().click();
  await page.keyboard.type("exit\n");
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save it" }).click();
  expect((await download).suggestedFilename()).toBe("sum");
  expect(readFileSync(await (await download).path(), "utf8")).toBe("#!/bin/sh\r\necho 1p | dc\r\nexit\r\n");
});

test("nothing can be copied while a new script is being examined", async ({ page }) => {
  await open(page, { view: "fix" });
  await retype(page, "Script to fix", "echo '0[1+d90000>a]dsax p' | dc -\n");
  await expect(page.locator("#copy-fixed")).toHaveAttribute("aria-disabled", "true");
  await expect(page.getByText("Working…")).toBeVisible();
  expect(await copyWith(page, "Copy fixed script")).toBe("echo '0[1+d90000>a]dsax p' | dc\n");
});
