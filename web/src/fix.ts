// The Fix view: findings under their lines, and the patch.

import { block, button, copies, count, element, prose } from "./dom";
import type { Mark } from "./editor";
import type { Finding, Fix } from "./protocol";

const LABELS = { fixed: "In the patch", left: "Left to you", note: "Note" };

export function summarise({ calls, findings }: Fix): string {
  if (calls === 0) return "No call of dc was found";
  const of = (state: Finding["state"]) => findings.filter((finding) => finding.state === state).length;
  const parts = [
    of("fixed") ? `${count(of("fixed"), "place")} to fix` : "nothing to patch",
    of("left") && `${of("left")} left to you`,
    of("note") && count(of("note"), "note"),
  ];
  return `${count(calls, "call")} of dc: ${parts.filter(Boolean).join(", ")}`;
}

export function marks({ findings }: Fix): Mark[] {
  return findings.map(({ span, state, message }) => ({
    span,
    className: state,
    remark: () => element("div", `remark ${state}`, element("b", "", LABELS[state]), " ", ...prose(message)),
  }));
}

export function draw({ patch, fixed, findings, calls }: Fix): HTMLElement[] {
  if (!patch) {
    const text = findings.length
      ? "There is no patch. The findings are under their lines in the script."
      : calls
        ? "Nothing was found that would break on these systems."
        : "Paste a shell script that calls dc.";
    return [element("p", "notice", text)];
  }
  const lines = patch.split(/(?<=\n)/).map((line, index) => {
    const kind = index < 2 ? "" : { "+": "added", "-": "removed", " ": "kept" }[line.charAt(0)];
    return element("span", kind ?? "", line);
  });
  const copier = (label: string, text: string, className = "") =>
    copies(
      button(label, () => {}, className),
      () => text,
    );
  return [
    element(
      "article",
      "card",
      block("patch", ...lines),
      element("div", "actions", copier("Copy patch", patch, "primary"), copier("Copy fixed script", fixed)),
      element("p", "aside", ...prose("To apply it, paste it into `patch YOUR-SCRIPT`.")),
    ),
  ];
}
