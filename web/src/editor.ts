// A text editor in which spans can be marked, with a remark under the line.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { Annotation, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  WidgetType,
} from "@codemirror/view";
import type { Span } from "./protocol";

export type Mark = { span: Span; className: string; remark?: () => HTMLElement };

class Remark extends WidgetType {
  constructor(private readonly make: () => HTMLElement) {
    super();
  }

  toDOM(): HTMLElement {
    return this.make();
  }
}

const setMarks = StateEffect.define<DecorationSet>();
/** On a change that the page made, and not the user. */
const fromPage = Annotation.define<true>();

const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) =>
    change.effects.find((effect) => effect.is(setMarks))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, label: string, onEdit: (text: string) => void) {
    this.view = new EditorView({
      parent,
      // Tab is left to the browser, so that the keyboard is never trapped here.
      extensions: [
        lineNumbers(),
        highlightSpecialChars(),
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        marks,
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((change) => change.annotation(fromPage))) {
            onEdit(state.doc.toString());
          }
        }),
      ],
    });
  }

  show(text: string) {
    const { doc } = this.view.state;
    if (doc.toString() === text) return;
    this.view.dispatch({
      changes: { from: 0, to: doc.length, insert: text },
      effects: setMarks.of(Decoration.none),
      annotations: fromPage.of(true),
    });
  }

  mark(list: Mark[]) {
    const { doc } = this.view.state;
    const ranges = list.flatMap(({ span, className, remark }) => {
      const [from, to] = [Math.min(span.from, doc.length), Math.min(span.to, doc.length)];
      const widget = remark && Decoration.widget({ widget: new Remark(remark), block: true, side: 1 });
      return [
        ...(from < to ? [Decoration.mark({ class: `mark ${className}` }).range(from, to)] : []),
        ...(widget ? [widget.range(doc.lineAt(from).to)] : []),
      ];
    });
    this.view.dispatch({ effects: setMarks.of(Decoration.set(ranges, true)) });
  }

  /** Scrolls the editor, but not the page, until a place is in sight. */
  reveal(position: number) {
    const { scrollDOM, state } = this.view;
    const line = this.view.lineBlockAt(Math.min(position, state.doc.length));
    if (line.top < scrollDOM.scrollTop || line.bottom > scrollDOM.scrollTop + scrollDOM.clientHeight) {
      scrollDOM.scrollTop = line.top - scrollDOM.clientHeight / 3;
    }
  }

  select({ from, to }: Span) {
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }
}
