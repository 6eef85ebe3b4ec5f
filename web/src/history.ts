// Keeps the state through Back, Forward and a reload.
//
// An entry of the browser's history names a view and a draft. The views of one draft share its text, so going
// back to a view loses nothing that was typed in another. An example or a link starts a new draft.

import type { Dialect } from "./protocol";
import { fromAddress, type State, toAddress } from "./state";

type Entry = { view: State["view"]; draft: string };

/** Some browsers limit how often the address may change. The draft is saved at once. */
const ADDRESS_DELAY_MS = 350;

export class History {
  private draft = "";
  /** Those of this visit, in case the browser stores nothing. */
  private readonly drafts = new Map<string, State>();
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly dialects: Dialect[]) {}

  /** The state of the entry that the browser is at. */
  current(): State {
    clearTimeout(this.timer);
    const entry: Entry | null = history.state;
    const saved = entry && (this.drafts.get(entry.draft) ?? stored(entry.draft));
    const linked = fromAddress(location.hash, this.dialects, this.drafts.get(this.draft));
    const state = saved ? { ...linked, ...saved, view: entry.view } : linked;
    this.draft = saved ? entry.draft : newDraft();
    this.save(state);
    this.write("replaceState", state);
    return state;
  }

  /** Notes a change that needs no entry of its own. */
  replace(state: State) {
    this.save(state);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.write("replaceState", state), ADDRESS_DELAY_MS);
  }

  push(old: State, state: State, startsDraft: boolean) {
    clearTimeout(this.timer);
    this.write("replaceState", old);
    if (startsDraft) this.draft = newDraft();
    this.save(state);
    this.write("pushState", state);
  }

  private write(method: "pushState" | "replaceState", state: State) {
    history[method]({ view: state.view, draft: this.draft } satisfies Entry, "", toAddress(state));
  }

  private save(state: State) {
    this.drafts.set(this.draft, state);
    try {
      sessionStorage.setItem(this.draft, JSON.stringify(state));
    } catch {
      // With no storage, a reload still has the address.
    }
  }
}

function newDraft(): string {
  return `draft-${Math.random()}`;
}

function stored(draft: string): State | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(draft) ?? "");
  } catch {
    return undefined;
  }
}
