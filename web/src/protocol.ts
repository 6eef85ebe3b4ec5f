// What the page asks of the library, and what it is told. `src/playground/` has the same shapes.

/** In UTF-16 units of the text that was asked about. */
export type Span = { from: number; to: number };

export type Dialect = { name: string; systems: string; year: number | null; isCurrent: boolean };

export type Program = { script: string; input: string; bugForBug: boolean };

/** Both count from 1. A column is a character. */
export type Place = { line: number; column: number };

export type Group = {
  dialects: [string, ...string[]];
  stdout: string;
  stderr: string;
  status: number;
  /** The first group that prints the same values, in whatever layout. */
  result: number;
  /** Where its run diverges from the first group's. */
  divergence: { span: Span; command: string } | null;
  /** Why it differs from the first group. Code is between backquotes. */
  reasons: string[];
};

export type Stopped = { dialect: string; reason: string; stdout: string; stderr: string };

export type Comparison = { groups: Group[]; stopped: Stopped[]; skippedShell: boolean };

export type Register = {
  name: string;
  value: string | null;
  /** How many values `S` has covered. */
  covered: number;
  elements: { index: number; value: string }[];
  moreElements: number;
};

/** A machine after some commands, with all that it has printed. */
export type Frame = {
  span: Span | null;
  command: string | null;
  /** How the run ends, if it has no further command. */
  ending: string | null;
  depth: number;
  /** From the bottom. */
  stack: string[];
  registers: Register[];
  precision: number;
  inputBase: string;
  outputBase: string;
  stdout: string;
  stderr: string;
};

export type Step = {
  at: number;
  last: number;
  /** The next step at which the runs start to differ. */
  next: number | null;
  /** The parts that differ, such as "stack". */
  differences: string[];
  frames: [Frame, Frame];
};

export const LANGUAGES = ["shell", "make", "dc"] as const;
export type Language = (typeof LANGUAGES)[number];

export const TOOLS = ["bc", "awk"] as const;
export type Tool = (typeof TOOLS)[number];

export type Finding = {
  start: Place;
  end: Place;
  state: "fixed" | "left" | "note";
  message: string;
  advice: string | null;
  code: string;
  explanation: string;
};

export type Fix = {
  name: string;
  language: Language;
  calls: number;
  /** What the script needs, once its calls of dc are replaced. */
  needs: string | null;
  findings: Finding[];
  patch: string;
  fixed: string;
};

type FixOptions = {
  from: string;
  to: string[];
  long: boolean;
  exact: boolean;
  apply: string[];
  withoutDc: Tool | null;
};

export type Question =
  | { kind: "dialects" }
  | { kind: "compare"; program: Program }
  | { kind: "step"; program: Program; dialects: [string, string]; at: number; seek?: number }
  | ({ kind: "fix"; script: string; name: string; language: Language | null } & FixOptions);

type Answers = { dialects: Dialect[]; compare: Comparison; step: Step; fix: Fix };

export type Reply<Q extends Question = Question> = { answer: Answers[Q["kind"]] } | { problem: string };
