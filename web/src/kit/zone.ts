const dayMs = 86_400_000;

export const browserZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** "New York time", for America/New_York. */
export function zoneName(zone: string): string {
  return zone.startsWith("Etc/") || !zone.includes("/") ? zone : `${zone.split("/").at(-1)?.replaceAll("_", " ")} time`;
}

/** What a clock in the zone shows at a moment, as a datetime-local input writes it. */
export function wallTime(at: string | number, timeZone: string): string {
  // Sweden writes dates as ISO 8601 does.
  const text = new Date(at).toLocaleString("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
  return text.replace(" ", "T").padStart(16, "0");
}

/** The moment at which a clock in the zone shows that time. Of two it is the first, and one that is skipped moves on. */
export function momentOf(wall: string, zone: string): string {
  const asUTC = Date.parse(`${wall}Z`);
  const withOffsetAt = (at: number): number => asUTC - (Date.parse(`${wallTime(at, zone)}Z`) - at);
  const [before, after] = [withOffsetAt(asUTC - dayMs), withOffsetAt(asUTC + dayMs)];
  return new Date([before, after].find((at) => wallTime(at, zone) === wall) ?? before).toISOString();
}
