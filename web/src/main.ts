// Keeps the state, asks the library about it, and has the view draw the answer.

import * as compare from "./compare";
import { Controls } from "./controls";
import { byId, copies, element } from "./dom";
import { Engine } from "./engine";
import * as fix from "./fix";
import type { Dialect, Question } from "./protocol";
import { fromAddress, type State, toAddress } from "./state";
import * as step from "./step";

/** Some browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 350;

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
  const sentence = `${problem.charAt(0).toUpperCase()}${problem.slice(1)}.`;
  present("No result", [element("p", "notice problem", sentence)]);
}

class Page {
  private state: State;
  private readonly controls: Controls;
  /** Those of the present state, once they have come. */
  private runs?: step.Runs;
  private addressTimer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly engine: Engine,
    private readonly dialects: Dialect[],
  ) {
    this.state = fromAddress(location.hash, dialects);
    this.controls = new Controls(dialects, (changes) => this.change(changes));
    position.oninput = () => this.goTo(position.valueAsNumber);
    back.onclick = () => this.goTo(this.state.at - 1);
    forward.onclick = () => this.goTo(this.state.at + 1);
    nextDifference.onclick = () => this.goToNextDifference();
    copies(byId("copy-link", HTMLButtonElement), () => new URL(toAddress(this.state), location.href).href);
    window.onhashchange = () => this.change(fromAddress(location.hash, dialects));
    void this.refresh();
  }

  private change(changes: Partial<State>): Promise<void> {
    Object.assign(this.state, changes);
    this.updateAddress();
    return this.refresh();
  }

  private updateAddress() {
    clearTimeout(this.addressTimer);
    const update = () => history.replaceState(null, "", toAddress(this.state));
    this.addressTimer = setTimeout(update, ADDRESS_DELAY_MS);
  }

  /** Gives nothing if the question was overtaken, or if a problem has been shown instead. */
  private async ask<Q extends Question>(question: Q) {
    const reply = await this.engine.ask(question);
    if (!reply || "answer" in reply) return reply?.answer;
    presentProblem(reply.problem);
    (question.kind === "fix" ? this.controls.shell : this.controls.script).mark([]);
    return undefined;
  }

  private async refresh() {
    const { view, script, input, bugForBug, left, right, shell, from, to } = this.state;
    const program = { script, input, bugForBug };
    this.controls.show(this.state);
    this.runs = undefined;
    results.ariaBusy = "true";
    if (view === "compare") {
      const comparison = await this.ask({ kind: view, program });
      if (!comparison) return;
      const actions: compare.Actions = {
        select: (span) => this.controls.script.select(span),
        step: (left, right) => void this.stepThrough(left, right),
      };
      present(compare.summarise(comparison), compare.draw(comparison, this.dialects, actions));
      this.controls.script.mark(compare.marks(comparison));
    } else if (view === "step") {
      this.runs = await this.ask({ kind: view, program, dialects: [left, right] });
      this.drawStep();
    } else {
      const answer = await this.ask({ kind: view, script: shell, from, to });
      if (!answer) return;
      present(fix.summarise(answer), fix.draw(answer));
      this.controls.shell.mark(fix.marks(answer));
    }
  }

  private async stepThrough(left: string, right: string) {
    await this.change({ view: "step", left, right, at: 0 });
    this.goToNextDifference();
    forward.focus();
  }

  private goToNextDifference() {
    if (this.runs) this.goTo(step.nextDifference(this.runs, this.state.at) ?? this.state.at);
  }

  private goTo(at: number) {
    this.state.at = at;
    this.drawStep();
    this.updateAddress();
  }

  private drawStep() {
    const { runs } = this;
    if (!runs) return;
    const last = step.lastStep(runs);
    const at = Math.max(0, Math.min(this.state.at, last));
    this.state.at = at;
    position.max = `${last}`;
    position.value = `${at}`;
    // Not `disabled`, which would take the focus away at either end.
    back.ariaDisabled = `${at === 0}`;
    forward.ariaDisabled = `${at === last}`;
    nextDifference.ariaDisabled = `${step.nextDifference(runs, at) === undefined}`;
    present(step.summarise(runs, at), step.draw(runs, at));
    const marks = step.marks(runs, at);
    this.controls.script.mark(marks);
    if (marks[0]) this.controls.script.reveal(marks[0].span.from);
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
