// The Compare view: a line of years, and a card for each group of dialects that agree.

import { button, count, element, prose } from "./dom";
import type { Mark } from "./editor";
import { output } from "./output";
import type { Comparison, Dialect, Group, Span, Stopped } from "./protocol";

export type Actions = {
  select: (span: Span) => void;
  step: (left: string, right: string, place: number) => void;
};

const COLOURS = 8;
const colour = (index: number) => `colour-${index === 0 ? 0 : 1 + ((index - 1) % (COLOURS - 1))}`;
const letter = (index: number) => String.fromCharCode("A".charCodeAt(0) + index);

/** For each group, the number of its result. Groups that differ only in layout have the same one. */
function results(groups: Group[]): number[] {
  const distinct = [...new Set(groups.map(({ result }) => result))];
  return groups.map(({ result }) => distinct.indexOf(result));
}

export function summarise({ groups, stopped }: Comparison): string {
  const ended = groups.flatMap((group) => group.dialects).length;
  const distinct = new Set(results(groups)).size;
  if (distinct === 0) return "The page stopped it before it ended";
  if (distinct > 1) return `${ended} dialects, ${distinct} different results`;
  if (stopped.length > 0) return `It ends within the page's limits in ${count(ended, "dialect")}`;
  return `All ${ended} dialects ${groups.length === 1 ? "agree" : "print the same values"}`;
}

/** Where several groups diverge at one command, the first of them marks it. */
export function marks({ groups }: Comparison): Mark[] {
  const all = groups.flatMap(({ divergence }, index) =>
    divergence ? [{ span: divergence.span, className: colour(results(groups)[index] ?? 0) }] : [],
  );
  return all.filter((mark) => all.find(({ span }) => span.from === mark.span.from) === mark);
}

export function draw(comparison: Comparison, dialects: Dialect[], actions: Actions): HTMLElement[] {
  const { groups, stopped, skippedShell } = comparison;
  const named = (names: string[]) => dialects.filter(({ name }) => names.includes(name));
  const reference = groups[0]?.dialects[0] ?? "";
  const numbered = groups.map((group, index) => ({ group, result: results(groups)[index] ?? 0 }));
  const cards = numbered
    .toSorted((a, b) => a.result - b.result)
    .map(({ group, result }) =>
      card(
        colour(result),
        letter(result),
        named(group.dialects),
        output(group.stdout, group.stderr),
        group.status !== 0 && element("p", "aside", `Exit status ${group.status}.`),
        group !== groups[0] && explanation(group, reference, actions),
      ),
    );
  const gist = ({ reason, stdout, stderr }: Stopped) => JSON.stringify([reason, stdout, stderr]);
  const stops = [...new Map(stopped.map((stop) => [gist(stop), stop])).values()].map((stop) => {
    const names = stopped.filter((other) => gist(other) === gist(stop)).map(({ dialect }) => dialect);
    const words = element("p", "", `${stop.reason} Its output so far starts:`);
    return card("stopped", "–", named(names), words, output(stop.stdout, stop.stderr));
  });
  const notes = skippedShell ? [element("p", "notice", ...prose("`!` commands were passed over."))] : [];
  return [timeline(groups, dialects), ...notes, ...cards, ...stops];
}

function timeline(groups: Group[], dialects: Dialect[]): HTMLElement {
  const inOrder = dialects.toSorted((a, b) => (a.year ?? Infinity) - (b.year ?? Infinity));
  const stops = inOrder.map(({ name, year }) => {
    const index = results(groups)[groups.findIndex((group) => group.dialects.includes(name))] ?? -1;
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

function explanation({ dialects, divergence, result, reasons }: Group, reference: string, actions: Actions) {
  const heading = divergence
    ? [
        `It diverges from ${reference} at `,
        button(divergence.command, () => actions.select(divergence.span), "mark command"),
      ]
    : [
        result === 0
          ? `It prints the same values as ${reference}.`
          : `The values differ from those of ${reference}.`,
      ];
  return element(
    "div",
    "explanation",
    element("p", "", ...heading),
    ...reasons.map((reason) => element("p", "reason", ...prose(`Why: ${reason}.`))),
    button(
      `Step through ${reference} and ${dialects[0]}`,
      () => actions.step(reference, dialects[0], divergence?.span.from ?? 0),
      "link",
    ),
  );
}
