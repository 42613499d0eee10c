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
const small = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 3 });
const precise = new Intl.NumberFormat(undefined, { maximumFractionDigits: 10 });

/** A reading is rounded, but never to nothing. A value that someone sets is exact, so that each step shows. */
export function measure(value: number, unit = "", exact = false): string {
  const format = exact ? precise : Math.abs(value) < 1 ? small : decimal;
  return format.format(value) + (/^(%|°|)$/.test(unit) ? unit : ` ${unit}`);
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

const valueKinds = ["sensor", "number", "text", "select", "person", "device_tracker", "date", "time", "datetime"];

/** The state of a device that holds a value, as opposed to one of Core's words for what it is doing. */
function valueText(device: Device): string {
  const { state, domain } = device;
  const kind = kindOf(device);
  if (state === "unknown") return words(state);
  if (kind === "text") return textOf(device, "mode") === "password" ? "••••••" : state || "Empty";
  if (["person", "device_tracker"].includes(kind) && ["home", "not_home"].includes(state)) return words(state);
  const deviceClass = textOf(device, "device_class") ?? "";
  if (deviceClass === "enum") return words(state);
  if (isMoment(state) && (domain === "datetime" || ["timestamp", "uptime"].includes(deviceClass)))
    return formatTime(state);
  const unit = textOf(device, "unit_of_measurement");
  const isNumber = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(state) && (unit !== undefined || kind === "number");
  return isNumber ? measure(Number(state), unit, kind === "number") : state || "Empty";
}

function mainText(device: Device): string {
  const { state, domain } = device;
  if (valueKinds.includes(kindOf(device)) || textOf(device, "unit_of_measurement")) return valueText(device);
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
  return isMoment(state) ? formatTime(state) : words(state);
}

/** "0:04:59 left". Core gives the end of a timer that runs, and what is left of one that is paused. */
function timeLeft(device: Device): string | undefined {
  const end = device.state === "active" && textOf(device, "finishes_at");
  if (!end) return device.state === "paused" ? `${textOf(device, "remaining")} left` : undefined;
  const seconds = Math.max(0, Math.ceil((Date.parse(end) - Date.now()) / 1000));
  const twoDigits = (n: number): string => String(Math.floor(n) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60)}:${twoDigits(seconds)} left`;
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
      if (device.state === "off") return undefined;
      return [device.attributes.is_volume_muted === true && "Muted", textOf(device, "media_title")]
        .filter(Boolean)
        .join(" · ");
    case "timer":
      return timeLeft(device);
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
