import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { TapShield } from "./TapShield";
import { Toast } from "./Toast";

/** The app has one, and so has each dialog. The last is used, since a modal dialog covers and silences all below it. */
const overlays = signal<object[]>([]);

/** What lies over the page: the toast, and the shield against a double tap. */
export function Overlay(): VNode {
  const [self] = useState({});
  useLayoutEffect(() => {
    overlays.value = [...overlays.peek(), self];
    return () => void (overlays.value = overlays.peek().filter((other) => other !== self));
  }, [self]);
  const isTop = overlays.value.at(-1) === self;
  return (
    <>
      <div class="toasts" aria-live="polite">
        {isTop && <Toast />}
      </div>
      {isTop && <TapShield />}
    </>
  );
}
