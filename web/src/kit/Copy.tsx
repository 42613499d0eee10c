import { mdiCheck, mdiContentCopy } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Button } from "./Button";
import { toastError } from "./Toast";

/** Copies text, and tells whether that worked. Call it straight from a click. */
export async function copy(text: string): Promise<boolean> {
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

interface CopyButtonProps {
  text: string;
  label?: string;
  /** What is copied, for a screen reader: "the token". */
  what?: string;
  kind?: "primary" | "tonal" | "plain";
  small?: boolean;
}

export function CopyButton({ text, label = "Copy", what, kind, small }: CopyButtonProps): VNode {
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
    <Button kind={kind} small={small} icon={copied ? mdiCheck : mdiContentCopy} onClick={onClick}>
      <span aria-live="polite">{copied ? "Copied" : label}</span>
      {what && <span class="sr-only"> {what}</span>}
    </Button>
  );
}

/** Shows a secret, a link or a snippet, with a button that copies it. */
export function CopyText({ text, what }: { text: string; what: string }): VNode {
  return (
    <div class="copy-text">
      <code>{text}</code>
      <CopyButton text={text} what={what} small />
    </div>
  );
}
