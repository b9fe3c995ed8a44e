import { autocompletion, closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap } from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { Annotation, type Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { useEffect, useRef, useState } from "react";
import { useStore } from "../../../ui/store";
import { currentText, history, write } from "../document/draft";
import { wantedLine } from "../state";
import { complete } from "./completion";
import type { Mark } from "./marks";

const TYPING_PAUSE_MS = 800;
const FROM_DRAFT = Annotation.define<boolean>();
const COLOURS = HighlightStyle.define([
  { tag: tags.propertyName, color: "var(--blue-11)" },
  { tag: tags.comment, color: "var(--gray-11)", fontStyle: "italic" },
  { tag: [tags.string, tags.labelName], color: "var(--green-11)" },
  { tag: tags.punctuation, color: "var(--gray-11)" },
]);

function lineOf(doc: Text, number: number) {
  return doc.line(Math.max(1, Math.min(number, doc.lines)));
}

/** Replaces only what differs, which keeps the caret and the scroll position. */
function follow(view: EditorView): void {
  const [shown, text] = [view.state.doc.toString(), currentText()];
  if (shown === text) return;
  const shorter = Math.min(shown.length, text.length);
  let from = 0;
  let tail = 0;
  while (from < shorter && shown[from] === text[from]) from++;
  while (from + tail < shorter && shown.at(-1 - tail) === text.at(-1 - tail)) tail++;
  const changes = { from, to: shown.length - tail, insert: text.slice(from, text.length - tail) };
  view.dispatch({ changes, annotations: FROM_DRAFT.of(true) });
}

function createView(parent: HTMLElement): EditorView {
  let burst = { atMs: 0 };
  const record = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
    if (!docChanged || transactions.some((change) => change.annotation(FROM_DRAFT))) return;
    if (performance.now() - burst.atMs > TYPING_PAUSE_MS) burst = { atMs: 0 };
    burst.atMs = performance.now();
    write(state.doc.toString(), burst);
  });
  return new EditorView({
    parent,
    doc: currentText(),
    extensions: [
      lineNumbers(),
      lintGutter(),
      highlightActiveLine(),
      yaml(),
      syntaxHighlighting(COLOURS),
      closeBrackets(),
      autocompletion({ override: [complete], icons: false }),
      keymap.of(defaultKeymap),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Mission text", tabindex: "0" }),
      record,
    ],
  });
}

/** `marks` is absent while the text is being checked; the old ones then move with the text. */
export default function TextView({ marks }: { marks: Mark[] | undefined }) {
  const host = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView>();
  const wanted = useStore(wantedLine);

  useEffect(() => {
    if (!host.current) return;
    const created = createView(host.current);
    const unsubscribe = history.subscribe(() => follow(created));
    setView(created);
    return () => {
      unsubscribe();
      created.destroy();
    };
  }, []);

  useEffect(() => {
    if (!view || !marks) return;
    const diagnostics = marks.map(({ line, severity, message }) => {
      const { from, to, text } = lineOf(view.state.doc, line);
      return {
        from: from + Math.max(0, text.search(/\S/)),
        to,
        severity,
        message: message.replaceAll("`", ""),
      };
    });
    view.dispatch(setDiagnostics(view.state, diagnostics));
  }, [view, marks]);

  useEffect(() => {
    if (!view || !wanted) return;
    const anchor = lineOf(view.state.doc, wanted.line).to;
    view.dispatch({ selection: { anchor }, scrollIntoView: true });
    view.focus();
    wantedLine.set(undefined);
  }, [view, wanted]);

  return <div ref={host} className="text-view" />;
}
