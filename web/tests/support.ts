import { test as base, expect, type Page } from "@playwright/test";

/** Every test also fails on an error in the page, a dialog, or a request to another host. */
export const test = base.extend({
  page: async ({ page, baseURL }, use) => {
    const troubles: string[] = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("dialog", (dialog) => troubles.push(dialog.message()));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("request", (request) => request.url().startsWith(baseURL ?? "") || troubles.push(request.url()));
    await use(page);
    expect(troubles).toEqual([]);
  },
});

export async function settled(page: Page) {
  await expect(page.locator("#results")).toHaveAttribute("aria-busy", "false");
}

/** Loads the page afresh, with this state in its address. */
export async function open(page: Page, fields: Record<string, string> = {}) {
  await page.goto("about:blank");
  await page.goto(`./#${new URLSearchParams(fields)}`);
  await settled(page);
}

export async function retype(page: Page, editor: string, text: string) {
  await page.getByRole("textbox", { name: editor }).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export function clipboard(page: Page): Promise<string> {
  return page.evaluate(() => navigator.clipboard.readText());
}
