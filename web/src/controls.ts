// The page's fixed controls: they report changes, and show a state.

import { button, byId, element } from "./dom";
import { Editor } from "./editor";
import { SCRIPTS, SHELL_SCRIPTS } from "./examples";
import { type Dialect, type Finding, LANGUAGES, TOOLS } from "./protocol";
import { type State, VIEWS } from "./state";

export type Listener = {
  change: (changes: Partial<State>) => void;
  /** An example or a file takes the place of what was typed. */
  replaceText: (changes: Partial<State>) => void;
  openView: (view: State["view"]) => void;
  refuse: (problem: string) => void;
};

/** The codes from here on are mistakes, whose remedies `--apply` makes. */
const FIRST_MISTAKE = "DC111";

function checkbox(value: string, onChange: () => void): HTMLInputElement {
  return Object.assign(element("input", ""), { type: "checkbox", value, onchange: onChange });
}

function checkedValues(parent: HTMLElement): string[] {
  return [...parent.querySelectorAll<HTMLInputElement>(":checked")].map(({ value }) => value);
}

export class Controls {
  readonly script: Editor;
  readonly shell: Editor;
  private readonly texts = [
    ["input", byId("input", HTMLTextAreaElement)],
    ["name", byId("name", HTMLInputElement)],
  ] as const;
  private readonly switches = (["bugForBug", "long", "exact"] as const).map(
    (field) => [field, byId(field, HTMLInputElement)] as const,
  );
  private readonly menus = (["left", "right", "from"] as const).map(
    (field) => [field, byId(field, HTMLSelectElement)] as const,
  );
  private readonly language = byId("language", HTMLSelectElement);
  private readonly withoutDc = byId("withoutDc", HTMLSelectElement);
  private readonly examples = byId("examples", HTMLSelectElement);
  private readonly targets = byId("targets", HTMLFieldSetElement);
  private readonly tabs = [...document.querySelectorAll<HTMLButtonElement>("nav button")];
  private offered = SCRIPTS;

  constructor(
    dialects: Dialect[],
    private readonly listener: Listener,
  ) {
    const { change, replaceText, openView } = listener;
    this.script = new Editor(byId("script", HTMLDivElement), "dc script", false, (script) =>
      change({ script }),
    );
    this.shell = new Editor(byId("shell", HTMLDivElement), "Script to fix", true, (shell) =>
      change({ shell }),
    );
    for (const [field, box] of this.texts) box.oninput = () => change({ [field]: box.value });
    for (const [field, box] of this.switches) box.onchange = () => change({ [field]: box.checked });
    for (const [field, menu] of this.menus) {
      menu.append(...dialects.map(({ name, systems }) => new Option(`${name}: ${systems}`, name)));
      menu.onchange = () => change({ [field]: menu.value });
    }
    for (const tab of this.tabs) {
      tab.onclick = () => openView(VIEWS.find((view) => view === tab.dataset.view) ?? "compare");
    }
    this.language.onchange = () =>
      change({ language: LANGUAGES.find((language) => language === this.language.value) ?? null });
    this.withoutDc.onchange = () =>
      change({ withoutDc: TOOLS.find((tool) => tool === this.withoutDc.value) ?? null });
    this.examples.onchange = () => {
      const example = this.offered[this.examples.selectedIndex - 1];
      if (example) replaceText(example.state);
    };
    const picker = byId("file", HTMLInputElement);
    byId("open", HTMLButtonElement).onclick = () => picker.click();
    picker.onchange = () => this.open(picker);
    for (const dialect of dialects) this.addTarget(dialect);
    const current = dialects.filter(({ isCurrent }) => isCurrent).map(({ name }) => name);
    byId("all-current", HTMLButtonElement).onclick = () => change({ to: current });
  }

  private addTarget({ name, systems, isCurrent }: Dialect) {
    const box = checkbox(name, () => this.listener.change({ to: checkedValues(this.targets) }));
    const words = element("span", "", element("b", "", name), " ", element("small", "", systems));
    const only = button("only", () => this.listener.change({ to: [name] }), "link");
    only.ariaLabel = `Only ${name}`;
    byId(isCurrent ? "current-targets" : "other-targets", HTMLDivElement).append(
      element("div", "target", element("label", "switch", box, words), only),
    );
  }

  private async open(picker: HTMLInputElement) {
    const file = picker.files?.[0];
    if (!file) return;
    try {
      const shell = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(
        await file.arrayBuffer(),
      );
      this.listener.replaceText({ shell, name: file.name, language: null });
    } catch {
      this.listener.refuse(`${file.name} is not in UTF-8; \`dckit fix\` takes any encoding`);
    }
    picker.value = "";
  }

  show(state: State) {
    for (const tab of this.tabs) tab.setAttribute("aria-pressed", `${tab.dataset.view === state.view}`);
    for (const part of document.querySelectorAll<HTMLElement>("[data-for]")) {
      part.hidden = !part.dataset.for?.split(" ").includes(state.view);
    }
    document.body.dataset.view = state.view;
    byId("source-title", HTMLHeadingElement).textContent = state.view === "fix" ? "Your script" : "dc script";
    this.script.show(state.script);
    this.shell.show(state.shell);
    for (const [field, box] of this.texts) if (box.value !== state[field]) box.value = state[field];
    for (const [field, box] of this.switches) box.checked = state[field];
    for (const [field, menu] of this.menus) menu.value = state[field];
    this.language.value = state.language ?? "";
    this.withoutDc.value = state.withoutDc ?? "";
    for (const part of [this.targets, byId("further", HTMLFieldSetElement)])
      part.hidden = state.withoutDc !== null;
    for (const box of this.targets.querySelectorAll("input")) box.checked = state.to.includes(box.value);
    const more = byId("more", HTMLDetailsElement);
    more.open ||= more.querySelector(":checked") !== null;
    this.showExamples(state);
  }

  /** Offers `--apply` for each kind of mistake that was found. */
  showRemedies(findings: Finding[], applied: string[]) {
    const list = byId("remedies", HTMLDivElement);
    const found = findings.map(({ code }) => code).filter((code) => code >= FIRST_MISTAKE);
    const codes = [...new Set([...found, ...applied])].sort();
    const boxes = () => [...list.querySelectorAll("input")];
    // Boxes that stay are kept, and with them the focus.
    if (`${boxes().map(({ value }) => value)}` !== `${codes}`) {
      const rows = codes.map((code) => {
        const box = checkbox(code, () => this.listener.change({ apply: checkedValues(list) }));
        const aside = element("small", "", "Make its remedy, which changes what the script prints.");
        return element(
          "label",
          "switch",
          box,
          element("span", "", element("b", "", `--apply ${code}`), " ", aside),
        );
      });
      list.replaceChildren(...rows);
    }
    for (const box of boxes()) box.checked = applied.includes(box.value);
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
