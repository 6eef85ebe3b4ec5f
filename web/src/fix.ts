// The Fix view: the findings, the patch, and the ways to take the result away.

import { block, button, byId, copies, count, element, prose } from "./dom";
import type { Finding, Fix } from "./protocol";

const LABELS = { fixed: "Fixed", left: "Left to you", note: "Note" };
const LANGUAGE_NAMES = { shell: "a shell script", make: "a Makefile", dc: "a dc script" };

/** The buttons act only on the answer for the text that is in the editor now. */
export class Actions {
  private fix?: Fix;
  private readonly buttons = [
    byId("save", HTMLButtonElement),
    copies(byId("copy-fixed", HTMLButtonElement), () => this.fix?.fixed),
    copies(byId("copy-patch", HTMLButtonElement), () => this.fix?.patch),
  ];

  constructor() {
    byId("save", HTMLButtonElement).onclick = () => this.fix && save(this.fix);
  }

  offer(fix: Fix | undefined) {
    this.fix = fix?.patch ? fix : undefined;
    for (const own of this.buttons) own.ariaDisabled = `${!this.fix}`;
  }
}

function save({ name, fixed }: Fix) {
  // With a type of text, a browser would add `.txt` to a name such as `Makefile`.
  const href = URL.createObjectURL(new Blob([fixed], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name.split("/").at(-1) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function summarise({ calls, findings, language }: Fix): string {
  if (calls === 0 && findings.length === 0) return "No call of dc was found";
  const of = (state: Finding["state"]) => findings.filter((finding) => finding.state === state).length;
  const parts = [
    of("fixed") ? `${count(of("fixed"), "place")} fixed` : "nothing to patch",
    of("left") && `${of("left")} left to you`,
    of("note") && count(of("note"), "note"),
  ];
  const subject = language === "dc" ? "A dc script" : `${count(calls, "call")} of dc`;
  return `${subject}: ${parts.filter(Boolean).join(", ")}`;
}

export function draw(fix: Fix, select: (finding: Finding) => void): HTMLElement[] {
  const { name, language, patch, findings, calls, needs } = fix;
  const items = findings.map((finding) => item(finding, select));
  const nothing = calls
    ? "Nothing was found that would break on these systems."
    : "Paste a script that calls dc.";
  const lines = patch.split(/(?<=\n)/).map((line, index) => {
    const kind = index < 2 ? "" : { "+": "added", "-": "removed", " ": "kept" }[line.charAt(0)];
    return element("span", kind ?? "", line.replace(/\r\n$/, "\n"));
  });
  const how = element("p", "aside", ...prose("`git apply` or `patch -p1` takes this patch."));
  return [
    items.length ? element("ol", "findings", ...items) : element("p", "notice", nothing),
    ...(needs && calls
      ? [element("p", "notice", needs.replace("the project", "The script").concat("."))]
      : []),
    ...(patch ? [element("article", "card", block("patch", ...lines), how)] : []),
    element("p", "aside", ...prose(`It was read as ${LANGUAGE_NAMES[language]} named \`${name}\`.`)),
  ];
}

function item(finding: Finding, select: (finding: Finding) => void): HTMLElement {
  const { start, state, message, advice, code, explanation } = finding;
  return element(
    "li",
    `finding ${state}`,
    button(`Line ${start.line}`, () => select(finding), "link"),
    " ",
    element("b", "", LABELS[state]),
    " ",
    element("span", "message", ...prose(advice ? `${message}; ${advice}` : message)),
    " ",
    button(code, () => explain(explanation), "link"),
  );
}

/** The text has a heading, a paragraph and an example, with blank lines between. */
function explain(text: string) {
  const [heading = "", words = "", example = ""] = text.split("\n\n");
  byId("explanation-text", HTMLDivElement).replaceChildren(
    element("h2", "", heading),
    element("p", "", ...prose(words)),
    block("", example),
  );
  byId("explanation", HTMLDivElement).showPopover();
}
