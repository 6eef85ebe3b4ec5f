// The page's fixed controls: they report changes, and show a state.

import { byId, element } from "./dom";
import { Editor } from "./editor";
import { SCRIPTS, SHELL_SCRIPTS } from "./examples";
import type { Dialect } from "./protocol";
import { type State, VIEWS } from "./state";

export class Controls {
  readonly script: Editor;
  readonly shell: Editor;
  private readonly input = byId("input", HTMLTextAreaElement);
  private readonly bugForBug = byId("bug-for-bug", HTMLInputElement);
  private readonly examples = byId("examples", HTMLSelectElement);
  private readonly menus = (["left", "right", "from"] as const).map(
    (field) => [field, byId(field, HTMLSelectElement)] as const,
  );
  private readonly targets: HTMLInputElement[];
  private readonly tabs = [...document.querySelectorAll<HTMLButtonElement>("nav button")];
  private offered = SCRIPTS;

  constructor(dialects: Dialect[], change: (changes: Partial<State>) => void) {
    this.script = new Editor(byId("script", HTMLDivElement), "dc script", (script) => change({ script }));
    this.shell = new Editor(byId("shell", HTMLDivElement), "Shell script", (shell) => change({ shell }));
    this.input.oninput = () => change({ input: this.input.value });
    this.bugForBug.onchange = () => change({ bugForBug: this.bugForBug.checked });
    this.examples.onchange = () => change(this.offered[this.examples.selectedIndex - 1]?.state ?? {});
    for (const tab of this.tabs) {
      tab.onclick = () => change({ view: VIEWS.find((view) => view === tab.dataset.view) ?? "compare" });
    }
    for (const [field, menu] of this.menus) {
      menu.append(...dialects.map(({ name, systems }) => new Option(`${name}: ${systems}`, name)));
      menu.onchange = () => change({ [field]: menu.value });
    }
    this.targets = dialects.map(({ name, systems, isCurrent }) => {
      const box = Object.assign(element("input", ""), { type: "checkbox", value: name });
      box.onchange = () => change({ to: this.targets.filter((own) => own.checked).map((own) => own.value) });
      const words = element("span", "", element("b", "", name), " ", element("small", "", systems));
      const list = byId(isCurrent ? "current-targets" : "other-targets", HTMLDivElement);
      list.append(element("label", "switch", box, words));
      return box;
    });
  }

  show(state: State) {
    const isFix = state.view === "fix";
    for (const tab of this.tabs) tab.setAttribute("aria-pressed", `${tab.dataset.view === state.view}`);
    for (const part of document.querySelectorAll<HTMLElement>("[data-for]")) {
      part.hidden = !part.dataset.for?.split(" ").includes(state.view);
    }
    document.body.dataset.view = state.view;
    byId("source-title", HTMLHeadingElement).textContent = isFix ? "Shell script" : "dc script";
    this.script.show(state.script);
    this.shell.show(state.shell);
    if (this.input.value !== state.input) this.input.value = state.input;
    this.bugForBug.checked = state.bugForBug;
    for (const [field, menu] of this.menus) menu.value = state[field];
    for (const box of this.targets) box.checked = state.to.includes(box.value);
    const more = byId("more", HTMLDetailsElement);
    more.open ||= more.querySelector(":checked") !== null;
    this.showExamples(state);
  }

  private showExamples(state: State) {
    const offered = state.view === "fix" ? SHELL_SCRIPTS : SCRIPTS;
    if (offered !== this.offered || this.examples.length === 0) {
      this.offered = offered;
      this.examples.replaceChildren(
        new Option("Examples…"),
        ...offered.map(({ title }) => new Option(title)),
      );
    }
    this.examples.selectedIndex =
      1 + offered.findIndex((own) => own.state.script === state.script || own.state.shell === state.shell);
  }
}
