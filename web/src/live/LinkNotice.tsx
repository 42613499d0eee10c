import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Notice } from "../kit";
import type { HomeStore } from "./store";

/** Most lost sockets are back sooner than this, and nobody need know. */
const patienceMs = 3000;

/** Says that what is shown may be out of date, and why. */
export function LinkNotice({ home }: { home: HomeStore }): VNode | null {
  const link = home.link.value;
  const [lostForLong, setLostForLong] = useState(false);
  useEffect(() => {
    setLostForLong(false);
    if (link !== "lost") return;
    const timer = setTimeout(() => setLostForLong(true), patienceMs);
    return () => clearTimeout(timer);
  }, [link]);

  if (link === "core-down") {
    return (
      <Notice tone="warning" title="Home Assistant is not answering">
        Until it is back, devices may be out of date and cannot be controlled. This page will catch up by itself.
      </Notice>
    );
  }
  if (link === "up" || !lostForLong) return null;
  return (
    <Notice tone="warning" title="Reconnecting…">
      Live updates have stopped, so what you see may be out of date.
    </Notice>
  );
}
