// A second tap never does a second thing. After a tap, an unseen shield covers that spot for a moment, so that a double
// tap reaches neither the same control nor the sheet, row or button that has come under the finger.
import { signal } from "@preact/signals";
import type { VNode } from "preact";

/** A little more than the slowest double click that systems accept by default. */
const shieldMs = 600;
/** On a slow link the tapped control goes this much later, while the finger may be on its way again. */
const watchMs = 10_000;
const controls = "a, button, summary, .checkbox, .segmented label";

const spot = signal<{ left: string; top: string }>();
let timer: number | undefined;
let unwatch: (() => void) | undefined;

function cover({ clientX, clientY }: MouseEvent): void {
  spot.value = { left: `${clientX}px`, top: `${clientY}px` };
  clearTimeout(timer);
  timer = setTimeout(() => (spot.value = undefined), shieldMs);
}

function whenGone(element: Element, then: () => void): () => void {
  const observer = new MutationObserver(() => {
    if (element.isConnected) return;
    observer.disconnect();
    then();
  });
  observer.observe(document.body, { childList: true, subtree: true });
  setTimeout(() => observer.disconnect(), watchMs);
  return () => observer.disconnect();
}

/** Shields every control but those inside an element with data-repeats, such as a stepper. */
export function shieldTaps(): void {
  function onClick(event: MouseEvent): void {
    const control = event.target instanceof Element && event.target.closest(controls);
    // A click by the keyboard has no count, and no place.
    if (!control || event.detail === 0 || control.closest("[data-repeats]")) return;
    cover(event);
    unwatch?.();
    unwatch = whenGone(control, () => cover(event));
  }
  addEventListener("click", onClick, { capture: true });
  // A held key is one press too.
  addEventListener("keydown", (event) => {
    const presses = event.target instanceof Element && event.target.matches("a, button:not([data-repeats] *)");
    if (event.repeat && event.key === "Enter" && presses) event.preventDefault();
  });
}

export function TapShield(): VNode | null {
  if (!spot.value) return null;
  // The focus stays where the first tap put it.
  return <div class="tap-shield" style={spot.value} onMouseDown={(event) => event.preventDefault()} onClick={cover} />;
}
