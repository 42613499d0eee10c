// Back can close a dialog only if there is a step to take back, so a spare entry is put on top of the page's own. It
// stays when the dialog closes, since history.back() would race with whatever follows. Back then passes over both.

/** Both entries of a pair have the same number. */
type Mark = { spare?: number; under?: number } | null;

const mark = (): Mark => history.state as Mark;

let shown = { spare: mark()?.spare, url: location.href };
const remember = (): void => void (shown = { spare: mark()?.spare, url: location.href });

export function addSpareEntry(): void {
  if (mark()?.spare) return;
  const pair = Date.now();
  // Closing a dialog must not scroll the page to where it once was.
  history.scrollRestoration = "manual";
  history.replaceState({ under: pair }, "");
  history.pushState({ spare: pair }, "");
  history.scrollRestoration = "auto";
  remember();
}

export function writeEntry(url: string, replace: boolean): void {
  if (replace) history.replaceState(mark(), "", url);
  else history.pushState(null, "", url);
  remember();
}

/** Call it on popstate. It tells whether that was Back from a spare entry, which leaves the address as it was. */
export function leftSpareEntry(): boolean {
  const left = shown.spare !== undefined && mark()?.under === shown.spare;
  if (left) history.replaceState(mark(), "", shown.url);
  remember();
  return left;
}
