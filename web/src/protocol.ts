// What the page asks of the library, and what it is told. `src/playground/` has the same shapes.

/** In UTF-16 units of the text that was asked about. */
export type Span = { from: number; to: number };

export type Dialect = { name: string; systems: string; year: number | null; isCurrent: boolean };

export type Program = { script: string; input: string; bugForBug: boolean };

/** Where a group's run parts from the first group's. In `reasons`, code is between backquotes. */
export type Parting = { span: Span; command: string; key: string | null; reasons: string[] };

export type Group = {
  dialects: [string, ...string[]];
  stdout: string;
  stderr: string;
  status: number;
  difference: "value" | "layout" | null;
  parting: Parting | null;
};

export type Comparison = {
  groups: Group[];
  stopped: { dialect: string; reason: string }[];
  skippedShell: boolean;
};

export type Register = {
  name: string;
  value: string | null;
  /** How many values `S` has covered. */
  covered: number;
  elements: { index: number; value: string }[];
  moreElements: number;
};

/** The machine after one command, and what that command printed. */
export type Frame = {
  span: Span | null;
  command: string;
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

/** The first frame is the state before any command. */
export type Run = { dialect: string; frames: [Frame, ...Frame[]]; ending: string };

export type Finding = { span: Span; state: "fixed" | "left" | "note"; message: string };

export type Fix = { calls: number; findings: Finding[]; patch: string; fixed: string };

export type Question =
  | { kind: "dialects" }
  | { kind: "compare"; program: Program }
  | { kind: "step"; program: Program; dialects: [string, string] }
  | { kind: "fix"; script: string; from: string; to: string[] };

type Answers = { dialects: Dialect[]; compare: Comparison; step: [Run, Run]; fix: Fix };

export type Reply<Q extends Question = Question> = { answer: Answers[Q["kind"]] } | { problem: string };
