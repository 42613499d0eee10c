import { mdiCheck, mdiContentCopy } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Button } from "./Button";
import { toastError } from "./Toast";

/** Copies text, and tells whether that worked. Call it straight from a click. */
async function copy(text: string): Promise<boolean> {
  // Plain HTTP has no clipboard API, and a frame may be denied it.
  if (copyBySelection(text)) return true;
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

function copyBySelection(text: string): boolean {
  const focused = document.activeElement;
  const area = Object.assign(document.createElement("textarea"), { value: text, readOnly: true, className: "sr-only" });
  // Nothing outside a modal dialog can be selected.
  ([...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body).append(area);
  area.focus({ preventScroll: true });
  area.setSelectionRange(0, text.length);
  const copied = document.execCommand("copy");
  area.remove();
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  return copied;
}

/** Shows a secret, a link or a snippet, with a button that copies it. what names it for a screen reader: "the token". */
export function CopyText({ text, what }: { text: string; what: string }): VNode {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    if (!copied) return;
    const timer = setTimeout(() => setCopied(false), 2000);
    return () => clearTimeout(timer);
  }, [copied]);

  async function onClick(): Promise<void> {
    if (await copy(text)) setCopied(true);
    else toastError(new Error("The browser would not copy. Select the text and copy it by hand."));
  }
  return (
    <div class="copy-text">
      <code>{text}</code>
      <Button small icon={copied ? mdiCheck : mdiContentCopy} onClick={onClick}>
        <span aria-live="polite">{copied ? "Copied" : "Copy"}</span>
        <span class="sr-only"> {what}</span>
      </Button>
    </div>
  );
}
