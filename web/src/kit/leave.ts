// Every way out of a dialog or a form comes through here: its buttons, Escape, a link, Back, and closing the tab.
import { signal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { addSpareEntry } from "./history";
import { toast } from "./Toast";

export interface Hold {
  /** Leaving would drop what has been typed or picked, so it asks first. */
  unsaved?: boolean;
  /** A request is on its way. Leaving would not stop it, and would lose its answer, so it must wait. */
  busy?: boolean;
  /** Of a dialog. */
  onClose?: () => void;
}

/** What to do if the person agrees to drop their changes. */
export const discarding = signal<() => void>();

/** Whether a dialog is open, or a form has a draft or is being sent. */
export const isHeld = signal(false);

const holds = new Set<{ current: Hold }>();
const held = (): Hold[] => Array.from(holds, ({ current }) => current);

export function useHold(hold: Hold): void {
  const latest = useRef(hold);
  latest.current = hold;
  const holding = !!(hold.onClose || hold.unsaved || hold.busy);
  useLayoutEffect(() => {
    if (!holding) return;
    holds.add(latest);
    isHeld.value = true;
    addSpareEntry();
    return () => {
      holds.delete(latest);
      isHeld.value = holds.size > 0;
    };
  }, [holding]);
}

/** Goes if nothing would be lost, and else once the person agrees. */
export function leave(go: () => void, left: Hold[] = held()): void {
  if (left.some(({ busy }) => busy))
    toast("That is already on its way, and cannot be taken back. Wait for the answer.");
  else if (left.some(({ unsaved }) => unsaved)) discarding.value = go;
  else go();
}

/** Follows Back from a spare entry: it closes the top dialog, or else leaves the page. */
export function goBack(): void {
  if (holds.size === 0) return history.back();
  addSpareEntry();
  const dialog = held().findLast(({ onClose }) => onClose);
  if (dialog?.onClose) return leave(dialog.onClose, [dialog]);
  leave(() => {
    holds.clear();
    history.back();
  });
}

export function askBeforeUnload(): void {
  addEventListener("beforeunload", (event) => {
    if (held().some(({ unsaved }) => unsaved)) event.preventDefault();
  });
}
