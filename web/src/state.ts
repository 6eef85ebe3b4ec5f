// All that the page shows follows from this, and the address holds the part that is on show.

import { FIRST_SCRIPT, FIRST_SHELL_SCRIPT } from "./examples";
import { type Dialect, LANGUAGES, type Language, TOOLS, type Tool } from "./protocol";

export const VIEWS = ["compare", "step", "fix"] as const;

/** For Compare and Step. */
type ProgramState = {
  script: string;
  input: string;
  bugForBug: boolean;
  left: string;
  right: string;
  /** How many commands have been stepped through. */
  at: number;
};

/** For Fix. */
type FileState = {
  /** With its own line ends. */
  shell: string;
  name: string;
  language: Language | null;
  from: string;
  to: string[];
  long: boolean;
  exact: boolean;
  apply: string[];
  /** What replaces dc, in place of all the choices of systems. */
  withoutDc: Tool | null;
};

export type State = { view: (typeof VIEWS)[number] } & ProgramState & FileState;

/** What an address leaves out gets its default, unless it belongs to another view and `kept` has it. */
export function fromAddress(fragment: string, dialects: Dialect[], kept?: State): State {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const dialect = (field: string) => dialects.find(({ name }) => name === fields.get(field))?.name;
  // These two editors have only one kind of line end.
  const text = (field: string) => fields.get(field)?.replace(/\r\n?/g, "\n");
  const targets = fields.get("to")?.split(",");
  const view = VIEWS.find((view) => view === fields.get("view")) ?? "compare";
  const program: ProgramState = {
    script: text("script") ?? FIRST_SCRIPT,
    input: text("input") ?? "",
    bugForBug: fields.get("bug-for-bug") === "1",
    left: dialect("left") ?? "gnu",
    right: dialect("right") ?? "sbase",
    at: Math.min(Math.max(0, Number.parseInt(fields.get("at") ?? "", 10) || 0), Number.MAX_SAFE_INTEGER),
  };
  const file: FileState = {
    shell: fields.get("shell") ?? FIRST_SHELL_SCRIPT,
    name: fields.get("name") ?? "",
    language: LANGUAGES.find((language) => language === fields.get("language")) ?? null,
    from: dialect("from") ?? "gnu",
    to: dialects
      .filter(({ name, isCurrent }) => targets?.includes(name) ?? isCurrent)
      .map(({ name }) => name),
    long: fields.get("long") === "1",
    exact: fields.get("exact") === "1",
    apply: fields.get("apply")?.match(/DC\d+/g) ?? [],
    withoutDc: TOOLS.find((tool) => tool === fields.get("without-dc")) ?? null,
  };
  return { ...program, ...file, ...kept, ...(view === "fix" ? file : program), view };
}

/** Only what is on show goes into a link, so that another view's script is not given away with it. */
export function toAddress(state: State): string {
  const { view, script, input, bugForBug, left, right, at } = state;
  const { shell, name, language, from, to, long, exact, apply, withoutDc } = state;
  const program = { ...(input && { input }), ...(bugForBug && { "bug-for-bug": "1" }), script };
  const options = {
    ...(name && { name }),
    ...(language && { language }),
    ...(long && { long: "1" }),
    ...(exact && { exact: "1" }),
    ...(apply.length > 0 && { apply: apply.join(",") }),
    ...(withoutDc && { "without-dc": withoutDc }),
  };
  const fields = {
    compare: program,
    step: { left, right, at: `${at}`, ...program },
    fix: { from, to: to.join(","), ...options, shell },
  };
  return `#${new URLSearchParams({ view, ...fields[view] })}`;
}
