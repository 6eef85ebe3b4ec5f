// Not a test: it prints the page's compressed size, and the time from a key to the painted result.

import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { SCRIPTS, SHELL_SCRIPTS } from "../src/examples";
import { open, test } from "../tests/support";

test("size", () => {
  const sizes = readdirSync("dist").map((name) => gzipSync(readFileSync(`dist/${name}`)).length);
  console.log(`${sizes.reduce((sum, size) => sum + size)} bytes with gzip`);
});

for (const view of ["compare", "step", "fix"]) {
  test(`typing the examples in ${view}`, async ({ page }) => {
    const times: number[] = [];
    for (const { state } of view === "fix" ? SHELL_SCRIPTS : SCRIPTS) {
      // The Tab key leaves the editor.
      if (state.shell?.includes("\t")) continue;
      await open(page, { view, script: "", shell: "", input: state.input ?? "" });
      await page.locator(".cm-content:visible").focus();
      for (const key of state.script ?? state.shell ?? "") {
        const timer = await page.evaluateHandle(() => ({
          time: new Promise<number>((done) => {
            const watch = ({ timeStamp }: Event) => {
              const afterPaint = () => setTimeout(() => done(performance.now() - timeStamp));
              const observer = new MutationObserver(() => {
                observer.disconnect();
                requestAnimationFrame(afterPaint);
              });
              observer.observe(document.getElementById("answer") as Node, { childList: true });
            };
            document.addEventListener("keydown", watch, { once: true, capture: true });
          }),
        }));
        await page.keyboard.type(key);
        times.push(await timer.evaluate(({ time }) => time));
      }
    }
    times.sort((a, b) => a - b);
    const at = (share: number) => times[Math.floor(share * (times.length - 1))]?.toFixed(0);
    console.log(
      `${view}, ${times.length} keys: median ${at(0.5)} ms, 95% within ${at(0.95)}, worst ${at(1)}`,
    );
  });
}
