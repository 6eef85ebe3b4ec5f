// Every string becomes a text node here. Nothing in the page is ever parsed as HTML.

type Child = Node | string | false | null | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

export function button(label: string, action: () => void, className = ""): HTMLButtonElement {
  const made = element("button", className, label);
  made.type = "button";
  made.onclick = action;
  return made;
}

/** A sentence in which code is between backquotes. */
export function prose(text: string): Child[] {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
}

export function sentence(words: string): string {
  return `${words.charAt(0).toUpperCase()}${words.slice(1)}.`;
}

/** Text with its layout kept. If it may scroll, the keyboard can reach it. */
export function block(className: string, ...children: Child[]): HTMLPreElement {
  const made = element("pre", className, ...children);
  const lines = (made.textContent ?? "").split("\n");
  if (lines.length > 8 || lines.some((line) => line.length > 16)) made.tabIndex = 0;
  return made;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** Makes a button copy a text, if there is one, and say for a moment whether it did. */
export function copies(copier: HTMLButtonElement, text: () => string | undefined): HTMLButtonElement {
  const label = copier.textContent;
  copier.setAttribute("aria-live", "polite");
  copier.onclick = async () => {
    const copied = text();
    if (copied === undefined) return;
    copier.textContent = (await copy(copied)) ? "Copied" : "Not copied";
    setTimeout(() => copier.replaceChildren(label ?? ""), 1500);
  };
  return copier;
}

async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that is served over plain HTTP has no clipboard object.
    const fill = (event: ClipboardEvent) => {
      event.clipboardData?.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", fill);
    const isCopied = document.execCommand("copy");
    document.removeEventListener("copy", fill);
    return isCopied;
  }
}
