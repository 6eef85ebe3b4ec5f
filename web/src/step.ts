// The Step view: two machines side by side, after the same number of commands.

import { count, element } from "./dom";
import type { Mark } from "./editor";
import { output } from "./output";
import type { Frame, Register, Step } from "./protocol";

export function summarise({ at, last, differences }: Step): string {
  if (at === 0 && last > 0) return `Before the first of ${count(last, "step")}`;
  const parts = new Intl.ListFormat("en-GB").format(differences);
  return `Step ${at} of ${last}: the two ${parts ? `differ in ${parts}` : "agree"}`;
}

export function marks({ frames }: Step): Mark[] {
  const [left, right] = frames.map(({ span }) => span);
  const isShared = left?.from === right?.from && left?.to === right?.to;
  return [
    ...(left ? [{ span: left, className: "colour-0" }] : []),
    ...(right && !isShared ? [{ span: right, className: "colour-1" }] : []),
  ];
}

export function draw({ frames: [left, right], at }: Step, names: [string, string]): HTMLElement[] {
  const machines = [
    machine(names[0], left, right, at, "colour-0"),
    machine(names[1], right, left, at, "colour-1"),
  ];
  return [element("div", "pair", ...machines)];
}

function machine(name: string, frame: Frame, theirs: Frame, at: number, colour: string): HTMLElement {
  const command =
    frame.command === null
      ? [at === 0 ? "At the start" : "No further command"]
      : [
          "After ",
          element("code", "mark", frame.command),
          frame.depth > 0 && `, ${count(frame.depth, "macro")} deep`,
        ];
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
    element("h3", "", name),
    element("p", "", ...command),
    element("dl", "settings", ...settings),
    element("h4", "", "Stack, top first"),
    stack.length ? element("ol", "stack", ...stack.reverse()) : element("p", "aside", "Empty."),
    element("h4", "", "Registers"),
    registers.length ? element("dl", "registers", ...registers) : element("p", "aside", "None is set."),
    element("h4", "", "Output"),
    output(frame.stdout, frame.stderr),
    frame.ending !== null && element("p", "ending", frame.ending),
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
