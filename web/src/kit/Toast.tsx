import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { messageOf } from "../api/error";

const shown = signal<{ text: string; failed: boolean }>();
/** The places where a toast can show. The last is used, since a modal dialog covers and silences all below it. */
const outlets = signal<object[]>([]);
let timer: number | undefined;

function show(text: string, failed: boolean): void {
  shown.value = { text, failed };
  clearTimeout(timer);
  timer = setTimeout(() => (shown.value = undefined), failed ? 8000 : 4000);
}

export function toast(text: string): void {
  show(text, false);
}

export function toastError(error: unknown): void {
  show(messageOf(error), true);
}

export function Toasts(): VNode {
  const [outlet] = useState({});
  useLayoutEffect(() => {
    outlets.value = [...outlets.peek(), outlet];
    return () => void (outlets.value = outlets.peek().filter((other) => other !== outlet));
  }, [outlet]);
  const current = outlets.value.at(-1) === outlet ? shown.value : undefined;
  return (
    <div class="toasts" aria-live="polite">
      {current && <div class={current.failed ? "toast failed" : "toast"}>{current.text}</div>}
    </div>
  );
}
