import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { messageOf } from "../api/error";

const shown = signal<{ text: string; failed: boolean }>();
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

export function Toast(): VNode | undefined {
  const current = shown.value;
  return current && <div class={current.failed ? "toast failed" : "toast"}>{current.text}</div>;
}
