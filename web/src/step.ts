// The Step view: two machines side by side, after the same number of commands.

import { count, element } from "./dom";
import type { Mark } from "./editor";
import { output } from "./output";
import type { Frame, Register, Run } from "./protocol";

export type Runs = [Run, Run];

export function lastStep(runs: Runs): number {
  return Math.max(...runs.map((run) => run.frames.length)) - 1;
}

/** A run that has ended stays as it was. */
function frameAt({ frames }: Run, at: number): Frame {
  return frames[Math.min(at, frames.length - 1)] ?? frames[0];
}

function differsAt(runs: Runs, at: number): boolean {
  const [left, right] = runs.map(({ frames }) => JSON.stringify(frames[at]));
  return left !== right;
}

/** The next step at which the runs differ, after one at which they agreed. */
export function nextDifference(runs: Runs, from: number): number | undefined {
  for (let at = from + 1; at <= lastStep(runs); at++) {
    if (differsAt(runs, at) && !differsAt(runs, at - 1)) return at;
  }
  return undefined;
}

export function summarise(runs: Runs, at: number): string {
  const steps = lastStep(runs);
  if (at === 0) return `Before the first of ${count(steps, "step")}`;
  return `Step ${at} of ${steps}: the two ${differsAt(runs, at) ? "differ" : "agree"}`;
}

export function marks(runs: Runs, at: number): Mark[] {
  const [left, right] = runs.map(({ frames }) => frames[at]?.span);
  const isShared = left?.from === right?.from && left?.to === right?.to;
  return [
    ...(left ? [{ span: left, className: "colour-0" }] : []),
    ...(right && !isShared ? [{ span: right, className: "colour-1" }] : []),
  ];
}

export function draw([left, right]: Runs, at: number): HTMLElement[] {
  const machines = [machine(left, right, at, "colour-0"), machine(right, left, at, "colour-1")];
  return [element("div", "pair", ...machines)];
}

function machine(run: Run, other: Run, at: number, colour: string): HTMLElement {
  const [frame, theirs] = [frameAt(run, at), frameAt(other, at)];
  const printed = (stream: "stdout" | "stderr") =>
    run.frames
      .slice(0, at + 1)
      .map((earlier) => earlier[stream])
      .join("");
  const command =
    at > 0 && at < run.frames.length
      ? [
          "After ",
          element("code", "mark", frame.command),
          frame.depth > 0 && `, ${count(frame.depth, "macro")} deep`,
        ]
      : [at === 0 ? "At the start" : "No further command"];
  const settings = (["precision", "inputBase", "outputBase"] as const).map((name, index) =>
    row("kio".charAt(index), cell(`${frame[name]}`, frame[name] !== theirs[name])),
  );
  const stack = frame.stack.map((value, index) =>
    element("li", "", cell(value, value !== theirs.stack[index])),
  );
  const registers = frame.registers.map((own) =>
    register(
      own,
      theirs.registers.find(({ name }) => name === own.name),
    ),
  );
  return element(
    "article",
    `card machine ${colour}`,
    element("h3", "", run.dialect),
    element("p", "", ...command),
    element("dl", "settings", ...settings),
    element("h4", "", "Stack, top first"),
    stack.length ? element("ol", "stack", ...stack.reverse()) : element("p", "aside", "Empty."),
    element("h4", "", "Registers"),
    registers.length ? element("dl", "registers", ...registers) : element("p", "aside", "None is set."),
    element("h4", "", "Output"),
    output(printed("stdout"), printed("stderr")),
    at >= run.frames.length - 1 && element("p", "ending", run.ending),
  );
}

function cell(text: string, differs: boolean): HTMLElement {
  return element(differs ? "mark" : "span", "cell", text);
}

function row(name: string, ...content: (HTMLElement | false)[]): HTMLElement {
  return element("div", "", element("dt", "", name), element("dd", "", ...content));
}

function register(own: Register, theirs: Register | undefined): HTMLElement {
  const elements = own.elements.map(({ index, value }) =>
    cell(`${index}: ${value}`, theirs?.elements.find((other) => other.index === index)?.value !== value),
  );
  return row(
    own.name === " " ? "␣" : own.name,
    own.value !== null && cell(own.value, own.value !== theirs?.value),
    own.covered > 0 && element("small", "", `over ${count(own.covered, "other")}`),
    ...elements,
    own.moreElements > 0 && element("small", "", `and ${count(own.moreElements, "more element")}`),
  );
}
