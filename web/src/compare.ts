// The Compare view: a line of years, and a card for each group of dialects that agree.

import { button, count, element, prose } from "./dom";
import type { Mark } from "./editor";
import { output } from "./output";
import type { Comparison, Dialect, Group, Span } from "./protocol";

export type Actions = { select: (span: Span) => void; step: (left: string, right: string) => void };

const COLOURS = 8;
const colour = (index: number) => `colour-${index === 0 ? 0 : 1 + ((index - 1) % (COLOURS - 1))}`;
const letter = (index: number) => String.fromCharCode("A".charCodeAt(0) + index);

export function summarise({ groups, stopped }: Comparison): string {
  const ended = groups.flatMap((group) => group.dialects).length;
  if (groups.length === 0) return "It does not end in any dialect";
  if (groups.length > 1) return `${ended} dialects, ${groups.length} different results`;
  return stopped.length === 0 ? `All ${ended} dialects agree` : `It ends in only ${count(ended, "dialect")}`;
}

/** Where several groups diverge at one command, the first of them marks it. */
export function marks({ groups }: Comparison): Mark[] {
  const all = groups.flatMap(({ parting }, index) =>
    parting ? [{ span: parting.span, className: colour(index) }] : [],
  );
  return all.filter((mark) => all.find(({ span }) => span.from === mark.span.from) === mark);
}

export function draw(comparison: Comparison, dialects: Dialect[], actions: Actions): HTMLElement[] {
  const { groups, stopped, skippedShell } = comparison;
  const named = (names: string[]) => dialects.filter(({ name }) => names.includes(name));
  const reference = groups[0]?.dialects[0] ?? "";
  const cards = groups.map((group, index) =>
    card(
      colour(index),
      letter(index),
      named(group.dialects),
      output(group.stdout, group.stderr),
      group.status !== 0 && element("p", "aside", `Exit status ${group.status}.`),
      index > 0 && explanation(group, reference, actions),
    ),
  );
  const stops = [...new Set(stopped.map(({ reason }) => reason))].map((reason) => {
    const names = stopped.filter((stop) => stop.reason === reason).map(({ dialect }) => dialect);
    return card("stopped", "–", named(names), element("p", "", reason));
  });
  const notes = skippedShell ? [element("p", "notice", ...prose("`!` commands were passed over."))] : [];
  return [timeline(groups, dialects), ...notes, ...cards, ...stops];
}

function timeline(groups: Group[], dialects: Dialect[]): HTMLElement {
  const inOrder = dialects.toSorted((a, b) => (a.year ?? Infinity) - (b.year ?? Infinity));
  const stops = inOrder.map(({ name, year }) => {
    const index = groups.findIndex((group) => group.dialects.includes(name));
    return element(
      "li",
      index < 0 ? "stopped" : colour(index),
      element("small", "", `${year ?? "–"}`),
      element("span", "badge", index < 0 ? "–" : letter(index)),
      element("span", "name", name),
    );
  });
  const list = element("ol", "timeline", ...stops);
  list.setAttribute("aria-label", "Each dialect's result, by year");
  return list;
}

function card(className: string, badge: string, members: Dialect[], ...body: (HTMLElement | false)[]) {
  const rows = members.map(({ name, systems, year }) =>
    element("li", "", element("b", "", name), " ", year !== null && `${year} · `, systems),
  );
  return element(
    "article",
    `card group ${className}`,
    element("span", "badge", badge),
    element("div", "result", ...body),
    element("ul", "members", ...rows),
  );
}

function explanation({ dialects, parting, difference }: Group, reference: string, actions: Actions) {
  const heading = parting
    ? [
        `It parts from ${reference} at `,
        button(parting.command, () => actions.select(parting.span), "mark command"),
      ]
    : [
        difference === "layout"
          ? `The values are those of ${reference}. The layout, messages or exit status differ.`
          : `The values differ from those of ${reference}.`,
      ];
  return element(
    "div",
    "explanation",
    element("p", "", ...heading),
    ...(parting?.reasons ?? []).map((reason) => element("p", "reason", ...prose(reason))),
    button(
      `Step through ${reference} and ${dialects[0]}`,
      () => actions.step(reference, dialects[0]),
      "link",
    ),
  );
}
