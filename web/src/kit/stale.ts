// What an open page has read is read again when it has gone stale, but never from under a dialog or a draft.
import { effect, signal } from "@preact/signals";
import { isHeld } from "./leave";

const stale = signal(false);
const readers = new Set<() => void>();

/** Has everything read again, as soon as nothing is held. */
export function markStale(): void {
  stale.value = true;
}

/** Calls read each time that is due, until the returned function is called. */
export function whenStale(read: () => void): () => void {
  readers.add(read);
  return () => void readers.delete(read);
}

effect(() => {
  if (!stale.value || isHeld.value) return;
  // A dialog that closes may take its page with it, which then need not read what is gone.
  const timer = setTimeout(() => {
    stale.value = false;
    readers.forEach((read) => read());
  }, 50);
  return () => clearTimeout(timer);
});
