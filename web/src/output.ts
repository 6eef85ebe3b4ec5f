import { block, element } from "./dom";

/** What a run printed: its output, and then its messages. */
export function output(stdout: string, stderr: string): HTMLElement {
  return element(
    "div",
    "output",
    !stdout && !stderr && element("p", "aside", "Nothing is printed."),
    stdout && block("stdout", stdout),
    stdout && !stdout.endsWith("\n") && element("p", "aside", "No newline at the end."),
    stderr && element("p", "aside", "On standard error:"),
    stderr && block("stderr", stderr),
  );
}
