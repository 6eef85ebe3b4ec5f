import { test as base, expect, type Page } from "@playwright/test";

/** Every test also fails on an error in the page, a dialog, or a request to another host. */
export const test = base.extend({
  page: async ({ page, baseURL }, use) => {
    const troubles: string[] = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("dialog", (dialog) => troubles.push(dialog.message()));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("request", (request) => {
      if (![baseURL ?? "", "blob:"].some((start) => request.url().startsWith(start)))
        troubles.push(request.url());
    });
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
  await (text.length < 50 ? page.keyboard.type(text) : page.keyboard.insertText(text));
}

/** Presses a button, and gives what that put on the clipboard, by pasting it as a person would. */
export async function copyWith(page: Page, label: string): Promise<string> {
  await page.getByRole("button", { name: label }).click();
  return clipboard(page);
}

export async function clipboard(page: Page): Promise<string> {
  await expect(page.getByRole("button", { name: "Copied" }).first()).toBeVisible();
  const paste = await page.evaluateHandle(() => ({
    text: new Promise<string | undefined>((done) => {
      const take = (event: ClipboardEvent) => {
        event.preventDefault();
        event.stopPropagation();
        done(event.clipboardData?.getData("text/plain"));
      };
      document.addEventListener("paste", take, { once: true, capture: true });
    }),
  }));
  await page.locator(".cm-content:visible").focus();
  await page.keyboard.press("ControlOrMeta+v");
  return (await paste.evaluate(({ text }) => text)) ?? "";
}

export function lines(page: Page) {
  return page.locator(".cm-line:visible");
}
