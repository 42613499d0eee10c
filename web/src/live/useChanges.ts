import { useEffect } from "preact/hooks";
import type { Schemas } from "../api/client";
import { identify } from "../api/session";
import { follow, leaving } from "../api/socket";
import { guestPass } from "../api/transport";
import { markStale } from "../kit/stale";
import type { HomeStore } from "./store";

type Staleness = Schemas["Staleness"];

/** Keeps all that the page shows true, by the server's word. A page that is out of sight does not listen. */
export function useChanges(home: HomeStore, enabled = true): void {
  useEffect(() => {
    if (!enabled) return;
    let unfollow: (() => void) | undefined;
    let hadGap = document.hidden;

    async function catchUp({ records, layout }: Staleness): Promise<void> {
      if (leaving.peek()) return;
      if (layout) home.reload();
      // Who the caller is comes first, so that a page which is no longer theirs goes without asking for anything.
      if (records && !guestPass.peek()) await identify().catch(() => undefined);
      markStale();
    }
    function receive(stale: Staleness): void {
      // The first message names nothing, and says that no later change is missed. An earlier one may have been.
      const isFirst = !stale.records && !stale.layout;
      void catchUp(isFirst ? { records: true, layout: hadGap } : stale);
      hadGap = true;
    }
    function listenIfShown(): void {
      unfollow?.();
      unfollow = document.hidden ? undefined : follow("/changes/stream", { onMessage: receive });
    }

    listenIfShown();
    document.addEventListener("visibilitychange", listenIfShown);
    return () => {
      document.removeEventListener("visibilitychange", listenIfShown);
      unfollow?.();
    };
  }, [home, enabled]);
}
