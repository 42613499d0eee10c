import { capital, formatTime, relativeTime } from "../kit";
import type { Device } from "../live";

export function numberOf(device: Device, attribute: string): number | undefined {
  const value = device.attributes[attribute];
  return typeof value === "number" ? value : undefined;
}

export function textOf(device: Device, attribute: string): string | undefined {
  const value = device.attributes[attribute];
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function listOf(device: Device, attribute: string): string[] {
  const value = device.attributes[attribute];
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}

/** The domain, with a helper taken for the kind of device that it imitates. */
export function kindOf(device: Device): string {
  return device.domain === "input_boolean" ? "switch" : device.domain.replace(/^input_/, "");
}

/** "armed_away" becomes "Armed away". */
export function words(text: string): string {
  const known = { not_home: "Away", heat_cool: "Heat or cool", partlycloudy: "Partly cloudy" };
  if (Object.hasOwn(known, text)) return known[text as keyof typeof known];
  return /^[a-z_-]+$/.test(text) ? capital(text).replace(/[_-]/g, " ") : text;
}

const decimal = new Intl.NumberFormat(undefined, { maximumFractionDigits: 2 });

export function measure(value: number, unit = ""): string {
  return decimal.format(value) + (/^(%|°|)$/.test(unit) ? unit : ` ${unit}`);
}

const binaryWords: [classes: string[], off: string, on: string][] = [
  [["door", "garage_door", "opening", "window"], "Closed", "Open"],
  [["carbon_monoxide", "gas", "motion", "occupancy", "smoke", "sound", "tamper", "vibration"], "Clear", "Detected"],
  [["moisture"], "Dry", "Wet"],
  [["battery"], "Normal", "Low"],
  [["connectivity"], "Disconnected", "Connected"],
  [["lock"], "Locked", "Unlocked"],
  [["presence"], "Away", "Home"],
  [["problem", "safety"], "OK", "Problem"],
];

function isMoment(text: string): boolean {
  return /^\d{4}-\d\d-\d\dT/.test(text) && !Number.isNaN(Date.parse(text));
}

function mainText(device: Device): string {
  const { state, domain } = device;
  if (["scene", "button", "event", "notify"].includes(kindOf(device))) {
    return isMoment(state) ? `Used ${relativeTime(state)}` : state === "unknown" ? "Not used yet" : words(state);
  }
  if (state === "on" || state === "off") {
    const kind = textOf(device, "device_class") ?? "";
    const [, off, on] = (domain === "binary_sensor" && binaryWords.find(([kinds]) => kinds.includes(kind))) || [];
    if (domain === "update") return state === "on" ? "Update available" : "Up to date";
    if (domain === "script") return state === "on" ? "Running" : "Ready";
    return (state === "on" ? on : off) ?? words(state);
  }
  if (isMoment(state)) return formatTime(state);
  if (kindOf(device) === "text") return textOf(device, "mode") === "password" ? "••••••" : state || "Empty";
  const unit = textOf(device, "unit_of_measurement");
  const isNumber = /^-?\d+(\.\d+)?$/.test(state) && (unit !== undefined || kindOf(device) === "number");
  return isNumber ? measure(Number(state), unit) : words(state);
}

function detailText(device: Device): string | undefined {
  const shown = (attribute: string, unit: string, scale = 1): string | undefined => {
    const value = numberOf(device, attribute);
    return value === undefined ? undefined : measure(scale === 1 ? value : Math.ceil(value * scale - 0.5), unit);
  };
  switch (device.domain) {
    case "light":
      return device.state === "on" ? shown("brightness", "%", 100 / 255) : undefined;
    case "fan":
      return device.state === "on" ? shown("percentage", "%") : undefined;
    case "cover":
    case "valve":
      return device.state === "closed" ? undefined : shown("current_position", "%");
    case "climate":
    case "water_heater":
      return shown("current_temperature", "° now")?.replace(" °", "°");
    case "weather":
      return shown("temperature", textOf(device, "temperature_unit") ?? "°");
    case "media_player":
      return device.state === "off" ? undefined : textOf(device, "media_title");
    default:
      return undefined;
  }
}

/** A device's state in a householder's words: "On · 70%". */
export function stateText(device: Device): string {
  if (!device.available) return "Unavailable";
  return [mainText(device), detailText(device)].filter(Boolean).join(" · ");
}

/** The class that colours a device's icon, after Home Assistant's own state colours. */
export function stateTone({ domain, state }: Device): string {
  if (["unlocked", "jammed", "triggered"].includes(state) || (domain === "lock" && state === "open")) return "danger";
  if (state === "locked" || state === "home" || state.startsWith("armed")) return "success";
  if (state === "heat" || (state === "on" && ["light", "switch", "input_boolean"].includes(domain))) return "lit";
  const active = ["on", "open", "opening", "closing", "playing", "cleaning", "active", "cool", "heat_cool", "auto"];
  return active.includes(state) ? "info" : "neutral";
}
