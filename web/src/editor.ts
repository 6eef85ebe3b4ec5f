// A text editor in which spans can be marked. It gives a text back with the line ends that it had.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { Annotation, EditorState, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  type ViewUpdate,
} from "@codemirror/view";
import type { Place, Span } from "./protocol";

export type Mark = { span: Span; className: string };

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
  /** Every line of the text ends in CR LF, and is shown without its CR. Any other CR is on show. */
  private isCrLf = false;

  constructor(parent: HTMLElement, label: string, keepsLineEnds: boolean, onEdit: (text: string) => void) {
    this.view = new EditorView({
      parent,
      // Tab is left to the browser, so that the keyboard is never trapped here.
      extensions: [
        lineNumbers(),
        highlightSpecialChars(),
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        marks,
        keepsLineEnds ? EditorState.lineSeparator.of("\n") : [],
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged && !update.transactions.some((change) => change.annotation(fromPage))) {
            onEdit(this.textAfter(update));
          }
        }),
      ],
    });
  }

  private textAfter({ changes, startState, state }: ViewUpdate): string {
    // A text that replaces the whole of the last brings its own line ends.
    changes.iterChangedRanges((from, to) => {
      if (from === 0 && to === startState.doc.length) this.isCrLf = false;
    });
    const text = state.doc.toString();
    return this.isCrLf ? text.replace(/\r?\n/g, "\r\n") : text;
  }

  show(text: string) {
    this.isCrLf = text.includes("\n") && !/(?<!\r)\n/.test(text);
    const shown = this.isCrLf ? text.replaceAll("\r\n", "\n") : text;
    const { doc } = this.view.state;
    if (doc.toString() === shown) return;
    this.view.dispatch({
      changes: { from: 0, to: doc.length, insert: shown },
      effects: setMarks.of(Decoration.none),
      annotations: fromPage.of(true),
    });
  }

  span(start: Place, end: Place): Span {
    const { doc } = this.view.state;
    const position = ({ line, column }: Place) => {
      const { from, text } = doc.line(Math.min(line, doc.lines));
      return from + [...text].slice(0, column - 1).join("").length;
    };
    return { from: position(start), to: position(end) };
  }

  mark(list: Mark[]) {
    const { length } = this.view.state.doc;
    const ranges = list.flatMap(({ span, className }) => {
      const [from, to] = [Math.min(span.from, length), Math.min(span.to, length)];
      return from < to ? [Decoration.mark({ class: `mark ${className}` }).range(from, to)] : [];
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
    const { length } = this.view.state.doc;
    const selection = { anchor: Math.min(from, length), head: Math.min(to, length) };
    this.view.dispatch({ selection, scrollIntoView: true });
    this.view.focus();
  }
}
