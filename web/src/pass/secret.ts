import { guestPass } from "../api/transport";
import { navigate, place } from "../app/router";

const storageKey = "latchkey-pass";

/**
 * Takes the pass out of the address bar, where it would be seen, shared and kept in the history. The tab's own
 * storage holds it through a reload, and forgets it when the tab closes.
 */
export function takePass(): string | undefined {
  const given = place.peek().hash;
  if (given) navigate("pass", { replace: true });
  try {
    if (given) sessionStorage.setItem(storageKey, given);
    return given || (sessionStorage.getItem(storageKey) ?? undefined);
  } catch {
    // A browser that blocks storage has the pass until the next reload.
    return given || guestPass.peek();
  }
}

/** A link that a messenger has cut short or run into its punctuation is not worth sending to the server. */
export function secretIn(text: string | undefined): string | undefined {
  return /^lk_[0-9a-f]{8}\.[0-9a-f]{32}/.exec(text ?? "")?.[0];
}
