// All that the page shows follows from this, and the address holds it.

import { FIRST_SCRIPT, FIRST_SHELL_SCRIPT } from "./examples";
import type { Dialect } from "./protocol";

export const VIEWS = ["compare", "step", "fix"] as const;

export type State = {
  view: (typeof VIEWS)[number];
  script: string;
  input: string;
  bugForBug: boolean;
  left: string;
  right: string;
  /** How many commands have been stepped through. */
  at: number;
  shell: string;
  from: string;
  to: string[];
};

/** Whatever is missing or unknown in the address gets its default. */
export function fromAddress(fragment: string, dialects: Dialect[]): State {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const names = dialects.map(({ name }) => name);
  const dialect = (field: string) => names.find((name) => name === fields.get(field));
  // The editors have only one kind of line end.
  const text = (field: string) => fields.get(field)?.replace(/\r\n?/g, "\n");
  const targets = fields.get("to")?.split(",");
  return {
    view: VIEWS.find((view) => view === fields.get("view")) ?? "compare",
    script: text("script") ?? FIRST_SCRIPT,
    input: text("input") ?? "",
    bugForBug: fields.get("bug-for-bug") === "1",
    left: dialect("left") ?? "gnu",
    right: dialect("right") ?? "sbase",
    at: Math.max(0, Number.parseInt(fields.get("at") ?? "", 10) || 0),
    shell: text("shell") ?? FIRST_SHELL_SCRIPT,
    from: dialect("from") ?? "gnu",
    to: dialects
      .filter(({ name, isCurrent }) => targets?.includes(name) ?? isCurrent)
      .map(({ name }) => name),
  };
}

/** Only what is on show goes into a link, so that another view's script is not given away with it. */
export function toAddress(state: State): string {
  const program = {
    script: state.script,
    ...(state.input && { input: state.input }),
    ...(state.bugForBug && { "bug-for-bug": "1" }),
  };
  const fields = {
    compare: program,
    step: { left: state.left, right: state.right, at: `${state.at}`, ...program },
    fix: { from: state.from, to: state.to.join(","), shell: state.shell },
  };
  return `#${new URLSearchParams({ view: state.view, ...fields[state.view] })}`;
}
