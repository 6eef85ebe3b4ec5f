// Keeps the state, asks the library about it, and has the view draw the answer.

import * as compare from "./compare";
import { Controls } from "./controls";
import { byId, copies, element, prose, sentence } from "./dom";
import { Engine } from "./engine";
import * as fix from "./fix";
import { History } from "./history";
import type { Dialect, Question, Step } from "./protocol";
import { type State, toAddress } from "./state";
import * as step from "./step";

const results = byId("results", HTMLElement);
const position = byId("position", HTMLInputElement);
const back = byId("back", HTMLButtonElement);
const forward = byId("forward", HTMLButtonElement);
const nextDifference = byId("next-difference", HTMLButtonElement);

function present(summary: string, content: HTMLElement[]) {
  const heading = byId("summary", HTMLHeadingElement);
  if (heading.textContent !== summary) heading.textContent = summary;
  byId("answer", HTMLDivElement).replaceChildren(...content);
  results.ariaBusy = "false";
}

function presentProblem(problem: string) {
  present("No result", [element("p", "notice problem", ...prose(sentence(problem)))]);
}

/** How Step is to move. With neither, it stays where it is, and so does the editor. */
type Move = { seek?: number; reveals?: boolean };

class Page {
  private state: State;
  private readonly controls: Controls;
  private readonly history: History;
  private readonly actions = new fix.Actions();
  /** The latest answer. */
  private step?: Step;

  constructor(
    private readonly engine: Engine,
    private readonly dialects: Dialect[],
  ) {
    this.history = new History(dialects);
    this.state = this.history.current();
    this.controls = new Controls(dialects, {
      change: (changes) => void this.change(changes),
      replaceText: (changes) => void this.navigate(changes, true),
      openView: (view) => void (view !== this.state.view && this.navigate({ view }, false)),
      refuse: presentProblem,
    });
    position.oninput = () => this.goTo(position.valueAsNumber);
    back.onclick = () => this.goTo(this.state.at - 1);
    forward.onclick = () => this.goTo(this.state.at + 1);
    nextDifference.onclick = () => this.goTo(this.step?.next ?? this.state.at);
    copies(byId("copy-link", HTMLButtonElement), () => new URL(toAddress(this.state), location.href).href);
    window.onpopstate = () => {
      this.state = this.history.current();
      void this.refresh({ reveals: true });
    };
    void this.refresh({ reveals: true });
  }

  private change(changes: Partial<State>, move: Move = {}): Promise<void> {
    this.state = { ...this.state, ...changes };
    this.history.replace(this.state);
    return this.refresh(move);
  }

  private navigate(changes: Partial<State>, startsDraft: boolean, move: Move = {}): Promise<void> {
    const old = this.state;
    this.state = { ...old, ...changes };
    this.history.push(old, this.state, startsDraft);
    return this.refresh(move);
  }

  private goTo(at: number) {
    void this.change({ at: Math.max(0, Math.min(at, this.step?.last ?? at)) }, { reveals: true });
  }

  /** Gives nothing if the question was overtaken, or if a problem has been shown instead. */
  private async ask<Q extends Question>(question: Q) {
    const reply = await this.engine.ask(question);
    if (!reply || "answer" in reply) return reply?.answer;
    presentProblem(reply.problem);
    (question.kind === "fix" ? this.controls.shell : this.controls.script).mark([]);
    return undefined;
  }

  private refresh(move: Move): Promise<void> {
    this.controls.show(this.state);
    this.actions.offer(undefined);
    results.ariaBusy = "true";
    const { view } = this.state;
    return view === "compare" ? this.showCompare() : view === "step" ? this.showStep(move) : this.showFix();
  }

  private async showCompare() {
    const { script, input, bugForBug } = this.state;
    const comparison = await this.ask({ kind: "compare", program: { script, input, bugForBug } });
    if (!comparison) return;
    const actions: compare.Actions = {
      select: (span) => this.controls.script.select(span),
      step: async (left, right, seek) => {
        await this.navigate({ view: "step", left, right, at: 0 }, false, { seek, reveals: true });
        forward.focus();
      },
    };
    present(compare.summarise(comparison), compare.draw(comparison, this.dialects, actions));
    this.controls.script.mark(compare.marks(comparison));
  }

  private async showStep({ seek, reveals }: Move) {
    const { script, input, bugForBug, left, right, at } = this.state;
    const program = { script, input, bugForBug };
    const answer = await this.ask({ kind: "step", program, dialects: [left, right], at, seek });
    if (!answer) return;
    this.step = answer;
    this.state = { ...this.state, at: answer.at };
    this.history.replace(this.state);
    position.max = `${answer.last}`;
    position.value = `${answer.at}`;
    // Not `disabled`, which would take the focus away at either end.
    back.ariaDisabled = `${answer.at === 0}`;
    forward.ariaDisabled = `${answer.at === answer.last}`;
    nextDifference.ariaDisabled = `${answer.next === null}`;
    present(step.summarise(answer), step.draw(answer, [left, right]));
    const marks = step.marks(answer);
    this.controls.script.mark(marks);
    if (reveals && marks[0]) this.controls.script.reveal(marks[0].span.from);
  }

  private async showFix() {
    const { shell, name, language, from, to, long, exact, apply, withoutDc } = this.state;
    const answer = await this.ask({
      kind: "fix",
      script: shell,
      name,
      language,
      from,
      to,
      long,
      exact,
      apply,
      withoutDc,
    });
    if (!answer) return;
    const editor = this.controls.shell;
    present(
      fix.summarise(answer),
      fix.draw(answer, ({ start, end }) => editor.select(editor.span(start, end))),
    );
    this.actions.offer(answer);
    this.controls.showRemedies(answer.findings, apply);
    editor.mark(
      answer.findings.map(({ start, end, state }) => ({ span: editor.span(start, end), className: state })),
    );
  }
}

try {
  const engine = await Engine.load();
  const reply = await engine.ask({ kind: "dialects" });
  if (reply && "answer" in reply) new Page(engine, reply.answer);
  else presentProblem(reply?.problem ?? "the library gave no answer");
} catch (error) {
  presentProblem(`the library could not be loaded (${error})`);
}
