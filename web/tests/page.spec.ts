import { expect } from "@playwright/test";
import axe from "axe-core";
import { clipboard, open, retype, settled, test } from "./support";

test("it opens on a difference, which is marked and explained", async ({ page }) => {
  await open(page);
  await expect(page.locator("#summary")).toHaveText(/3 different results/);
  await expect(page.locator("#script .mark")).toHaveText(["1.07", "^"]);
  await expect(page.locator(".group").last()).toContainText(
    "a power of a fraction is cut otherwise in sbase",
  );
});

test("compare says only what is so", async ({ page }) => {
  const cases: Record<string, string>[] = [
    { script: "2 3+p" },
    { script: "? 2*p", input: "21" },
    { script: "0[1+d200000>a]dsax p" },
  ];
  for (const fields of cases) {
    await open(page, fields);
    await expect(page.locator("#summary"), fields.script).toHaveText(
      /^(All \d+ dialects print the same values|\d+ dialects, 2 different results)$/,
    );
    await expect(page.locator(".stopped.group, .stderr:has-text('read')")).toHaveCount(0);
  }
  await expect(page.locator(".stdout").first()).toHaveText("200000");
});

test("the link to Step lands on the difference that Compare shows", async ({ page }) => {
  await open(page, { script: "1 0/ c 4k 1.07 30^p" });
  await page.getByRole("button", { name: "Step through gnu and sbase", exact: true }).click();
  await expect(page.locator("#script .mark")).toHaveText("^");
  await open(page, { view: "step", script: "1 2 3 3R f c 42 10:a", right: "macos" });
  await page.getByRole("button", { name: "Next difference" }).click();
  await expect(page.locator("#script .mark")).toHaveText("R");
  await page.getByLabel("Step", { exact: true }).press("End");
  await expect(page.locator("#summary")).toHaveText("Step 10 of 10: the two differ in output");
  await expect(page.locator(".registers").first()).toContainText("10: 42");
});

test("Fix has controls for what its advice names", async ({ page }) => {
  await open(page, { view: "fix", shell: 'text="1 2 3 3R p"\ndc -e "$text"\ndc -e "$1 8 / 100 * p"\n' });
  await page.getByRole("button", { name: "Only macos", exact: true }).click();
  await expect(page.locator("#targets :checked")).toHaveCount(1);
  await expect(page.locator(".finding")).toContainText(["--long", "--apply DC115"]);
  await page.getByRole("button", { name: "Line 3" }).click();
  expect(await page.evaluate(() => `${getSelection()}`)).toBe("/");
  await page.getByRole("button", { name: "DC115" }).click();
  await expect(page.getByRole("dialog", { name: "Explanation" })).toContainText("The precision starts at 0.");
  await page.keyboard.press("Escape");
  await page.getByLabel("--long").check();
  await page.getByLabel("--apply DC115").check();
  await expect(page.locator(".patch .added")).toContainText(["SarLar", "2k $1"]);
});

test("on a phone the answer starts on the first screen, and Step's buttons stay put", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  for (const [view, part] of [
    ["compare", ".stdout"],
    ["fix", ".finding"],
    ["step", ".machine"],
  ] as const) {
    await open(page, { view });
    await expect(page.locator(part).first(), view).toBeInViewport();
  }
  const forward = page.getByRole("button", { name: "Forward" });
  const place = await forward.boundingBox();
  for (let presses = 0; presses < 8; presses++) {
    await forward.click();
    await settled(page);
    expect(await forward.boundingBox()).toEqual(place);
  }
});

test("a link holds the state, and only that of the view on show", async ({ page }) => {
  await open(page);
  const script = "? [a&b=c#%20+é😀]sa\n999927/ p";
  await retype(page, "dc script", script);
  await page.getByLabel("Input").fill("1083221002471\n");
  await page.getByLabel("Bug for bug").check();
  await page.getByRole("button", { name: "Copy link" }).click();
  const link = await clipboard(page);
  await expect(page).toHaveURL(link);
  expect(link).not.toContain("shell");
  await page.goto("about:blank");
  await page.goto(link);
  await expect(page.locator("#script .cm-line")).toHaveText(script.split("\n"));
  await expect(page.locator(".group", { hasText: "Seventh Edition" })).toContainText("1083200");
});

test("a damaged link opens with the defaults", async ({ page }) => {
  await page.goto("./#view=step&left=nonesuch&right=__proto__&at=-5e99&script=%ff%&to=");
  await settled(page);
  await expect(page.locator(".machine h3")).toHaveText(["gnu", "sbase"]);
});

test("a runaway script is stopped, and the next one is answered", async ({ page }) => {
  await open(page, { script: "[lxx]dsxx" });
  await expect(page.locator(".stopped.group")).toContainText([
    "The page's limit of 4000000 steps stopped it",
  ]);
  for (const script of ["2 [d* lxx]dsxx", "9 99999999^", "[lxx 1]dsxx", "[1p lxx]dsxx"]) {
    await retype(page, "dc script", script);
    await settled(page);
    await expect(page.locator(".stopped.group").first(), script).toBeVisible();
  }
  await expect(page.locator(".stopped .stdout").first()).toContainText("1\n1\n");
  // The worker is replaced here, which must not need the network.
  await page.context().setOffline(true);
  await retype(page, "dc script", "[lxx]dsxx");
  await page.waitForTimeout(200);
  await retype(page, "dc script", "6 7*p");
  await expect(page.locator(".stdout").first()).toHaveText("42");
});

test("deep nesting does not break the library", async ({ page }) => {
  await open(page, { view: "fix", shell: `echo ${"$(".repeat(5000)}dc -${")".repeat(5000)}` });
  await expect(page.locator("#results")).not.toContainText("could not finish");
  await retype(page, "Script to fix", `dc -e '${"[".repeat(300)}1 2 3 3R p${"]x".repeat(300)}'`);
  await settled(page);
  await expect(page.locator("#summary")).toContainText("1 call of dc");
});

test("markup stays text, and a shell command is passed over", async ({ page }) => {
  const markup = "<img src=x onerror=alert(1)><script>alert(2)</script>";
  const script = `[${markup}]dsap\n!echo ran\n`;
  await open(page, { script, input: markup });
  await expect(page.locator(".stdout").first()).toHaveText(markup);
  await expect(page.locator(".notice")).toHaveText("! commands were passed over.");
  await open(page, { view: "step", script, at: "4" });
  await expect(page.locator(".stack li").first()).toContainText("[<img src=x");
  await expect(page.locator("main img[src=x], main script")).toHaveCount(0);
  await open(page, { view: "fix", shell: `echo '[${markup}]p' | dc -\n` });
  await expect(page.locator(".patch .added")).toContainText(markup);
  await expect(page.locator("main img[src=x], main script")).toHaveCount(0);
});

test("the keyboard alone goes from a difference to its step, and back", async ({ page }) => {
  await open(page);
  const tabTo = async (name: string) => {
    const target = page.getByRole("button", { name });
    for (let presses = 0; presses < 40; presses++) {
      if (await target.evaluate((button) => button === document.activeElement)) return;
      await page.keyboard.press("Tab");
    }
    throw new Error(`Tab never reaches ${name}`);
  };
  await tabTo("Step through gnu and sbase");
  await page.keyboard.press("Enter");
  await expect(page.locator("#summary")).toHaveText("Step 6 of 8: the two differ in stack");
  await expect(page.locator(".stack mark")).toHaveText(["7.6122", "7.6073"]);
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Enter");
  await expect(page.locator("#summary")).toHaveText("Step 5 of 8: the two agree");
  await expect(page.locator("#script .mark")).toHaveText("30");
  await tabTo("Fix");
  await page.keyboard.press("Enter");
  await settled(page);
  await tabTo("Copy fixed script");
  await page.keyboard.press("Enter");
  expect(await clipboard(page)).toContain("| dc)");
});

for (const [width, colorScheme] of [
  [320, "dark"],
  [375, "light"],
  [1280, "dark"],
  [1280, "light"],
] as const) {
  test(`every view fits ${width} pixels, and is accessible in ${colorScheme}`, async ({ page }) => {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    for (const view of ["compare", "step", "fix"]) {
      await open(page, { view, at: "99", script: "2 256^ dsa p 1 2 3 3R f 0/" });
      expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(width);
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
      const found = violations.map(({ id, nodes }) => `${id}: ${nodes[0]?.html} ${nodes[0]?.failureSummary}`);
      expect(found, view).toEqual([]);
    }
  });
}
