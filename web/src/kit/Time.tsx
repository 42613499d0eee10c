import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { zoneName } from "./zone";

type Moment = string | number | Date;

const units: [Intl.RelativeTimeFormatUnit, number][] = [
  ["year", 365 * 86_400_000],
  ["month", 30 * 86_400_000],
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
];
const relative = new Intl.RelativeTimeFormat("en");
const style = { dateStyle: "medium", timeStyle: "short" } as const;
const absolute = new Intl.DateTimeFormat(undefined, style);

const tick = signal(0);
setInterval(() => tick.value++, 20_000);

/** "5 minutes ago" or "in 3 days". A component that calls it renders again as time passes. */
export function relativeTime(at: Moment): string {
  void tick.value;
  const ahead = new Date(at).getTime() - Date.now();
  // A day less a second is still "1 day", and not "24 hours".
  const found = units.find(([, length]) => Math.abs(ahead) >= length * 0.98);
  if (found) return relative.format(Math.round(ahead / found[1]), found[0]);
  return ahead > 5000 ? "in a moment" : "just now";
}

/** The date and time, as the browser's locale writes them. Given a zone, it is that zone's, and names it. */
export function formatTime(at: Moment, zone?: string): string {
  if (!zone) return absolute.format(new Date(at));
  return `${new Date(at).toLocaleString(undefined, { ...style, timeZone: zone })} (${zoneName(zone)})`;
}

/** A relative time, with the exact one on hover. */
export function Time({ at }: { at: Moment }): VNode {
  return (
    <time dateTime={new Date(at).toISOString()} title={formatTime(at)}>
      {relativeTime(at)}
    </time>
  );
}
