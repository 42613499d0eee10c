import type { Schemas } from "../api/client";
import { capital, zoneName } from "../kit";

export const week = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

function windowText({ days, from = "00:00", to = "24:00" }: Schemas["Window"]): string {
  return `${days?.length && days.length < week.length ? days.map(capital).join(", ") : "Every day"} ${from}–${to}`;
}

/** "Mon, Tue 08:00–18:00 (Amsterdam time)", or nothing for a token that works at any hour. */
export function hoursText(schedule: Schemas["Window"][], zone: string): string {
  return schedule.length > 0 ? `${schedule.map(windowText).join("; ")} (${zoneName(zone)})` : "";
}
