import {
  mdiArrowDown,
  mdiArrowUp,
  mdiDoorOpen,
  mdiHomeImportOutline,
  mdiLock,
  mdiLockOpenVariant,
  mdiPause,
  mdiPlay,
  mdiPower,
  mdiStop,
} from "@mdi/js";
import { browserZone, momentOf, wallTime, zoneName } from "../kit";
import type { Device } from "../live";
import { kindOf, listOf, numberOf, textOf } from "./state";

/** The body of PATCH /devices/{id}/state. */
export type Values = Record<string, unknown>;

/** One thing that a press does: it asks for a state. */
export interface Command {
  label: string;
  state: string;
  icon?: string;
  /** What the device's state most likely calls for. */
  likely?: boolean;
}

export interface Range {
  kind: "slider" | "stepper";
  label: string;
  /** The name under which the value is sent. */
  name: string;
  value: number | undefined;
  min: number;
  max: number;
  step: number;
  unit: string;
  /** What is sent is the value that is shown, divided by this. */
  scale?: number;
}

export interface Choice {
  kind: "choice";
  label: string;
  name: string;
  value: string | undefined;
  options: string[];
  /** The options are someone's own words, and are shown as they are. */
  verbatim?: boolean;
}

/** A value that is typed, and then saved. */
export interface Entry {
  kind: "entry";
  label: string;
  name: string;
  type: "text" | "password" | "date" | "time" | "datetime-local";
  value: string;
  hint?: string;
  /** Turns what was typed into what is sent. */
  encode?: (typed: string) => string;
}

export type Setting =
  | Range
  | Choice
  | Entry
  /** Steppers for values that a device takes only together, such as the two ends of a thermostat's range. */
  | { kind: "steppers"; label: string; ranges: Range[] }
  | { kind: "toggle"; label: string; name: string; value: boolean }
  | { kind: "colour"; label: string };

/** Takes a bit of Home Assistant's supported_features for the domain. */
function supports(device: Device, feature: number): boolean {
  return ((numberOf(device, "supported_features") ?? 0) & feature) !== 0;
}

/** Whether the device is simply on or off. */
export function hasSwitch(device: Device): boolean {
  // A fan that can be turned on has the bit 32.
  if (device.domain === "fan") return supports(device, 32);
  const switched = ["light", "switch", "automation", "humidifier", "siren", "remote", "group"];
  return switched.includes(kindOf(device)) && ["on", "off", "unknown"].includes(device.state);
}

/** What can be pressed. Two that undo each other keep their places, whatever the state. */
export function commandsOf(device: Device): Command[] {
  const { state } = device;
  const command = (label: string, wanted: string, icon?: string, feature?: number): Command[] =>
    feature === undefined || supports(device, feature) ? [{ label, state: wanted, icon }] : [];
  const likelyIf = (likely: boolean, commands: Command[]): Command[] => commands.map((it) => ({ ...it, likely }));

  switch (kindOf(device)) {
    case "scene":
      return command("Activate", "on", mdiPlay);
    case "script":
      return state === "on" ? command("Stop", "off", mdiStop) : command("Run", "on", mdiPlay);
    case "button":
      return command("Press", "pressed");
    case "lock":
      return [
        ...command("Lock", "locked", mdiLock),
        ...likelyIf(state === "locked", command("Unlock", "unlocked", mdiLockOpenVariant)),
        ...command("Open the door", "open", mdiDoorOpen, 1),
      ];
    case "cover":
    case "valve":
      return [
        ...likelyIf(state.startsWith("clos"), command("Open", "open", mdiArrowUp, 1)),
        ...likelyIf(state.endsWith("ing"), command("Stop", "stopped", mdiStop, 8)),
        ...likelyIf(state.startsWith("open"), command("Close", "closed", mdiArrowDown, 2)),
      ];
    case "media_player":
      if (state === "off") return command("Turn on", "on", mdiPower, 128);
      return [
        ...(state === "playing" ? command("Pause", "paused", mdiPause, 1) : command("Play", "playing", mdiPlay, 16384)),
        ...command("Turn off", "off", mdiPower, 256),
      ];
    case "vacuum":
      return [
        ...(state === "cleaning"
          ? command("Pause", "paused", mdiPause, 4)
          : command("Start", "cleaning", mdiPlay, 8192)),
        ...(["docked", "idle"].includes(state) ? [] : command("Stop", "idle", mdiStop, 8)),
        ...(state === "docked" ? [] : command("Go to the dock", "docked", mdiHomeImportOutline, 16)),
      ];
    case "lawn_mower":
      return [
        ...(state === "mowing" ? command("Pause", "paused", mdiPause, 2) : command("Start", "mowing", mdiPlay, 1)),
        ...command("Go to the dock", "docked", mdiHomeImportOutline, 4),
      ];
    case "timer":
      return [
        ...(state === "active" ? command("Pause", "paused", mdiPause) : command("Start", "active", mdiPlay)),
        ...(state === "idle" ? [] : command("Cancel", "idle", mdiStop)),
      ];
    case "alarm_control_panel":
      if (state !== "disarmed") return command("Disarm", "disarmed");
      return [
        ...command("Arm away", "armed_away", undefined, 2),
        ...command("Arm home", "armed_home", undefined, 1),
        ...command("Arm for the night", "armed_night", undefined, 4),
      ];
    default:
      return [];
  }
}

/** The one for the tile. What moves is most likely to be stopped. */
export function mainCommand(commands: Command[]): Command | undefined {
  const likely = commands.filter((command) => command.likely);
  return likely.find(({ state }) => state === "stopped") ?? likely[0] ?? commands[0];
}

function entryOf(device: Device): Entry {
  const value = device.state === "unknown" ? "" : device.state;
  const kind = kindOf(device);
  if (kind === "text") {
    return {
      kind: "entry",
      label: "Text",
      name: "value",
      type: textOf(device, "mode") === "password" ? "password" : "text",
      value,
    };
  }
  if (kind === "date" || device.attributes.has_time === false)
    return { kind: "entry", label: "Date", name: "date", type: "date", value };
  if (kind === "time" || device.attributes.has_date === false) {
    return { kind: "entry", label: "Time", name: "time", type: "time", value: value.slice(0, 5) };
  }
  const both = { kind: "entry", label: "Date and time", name: "datetime", type: "datetime-local" } as const;
  // The helper holds what the home's clock shows, and a device holds a moment.
  if (device.domain === "input_datetime")
    return { ...both, value: value.replace(" ", "T").slice(0, 16), hint: "By the home’s clock." };
  return {
    ...both,
    value: value && wallTime(value, browserZone),
    hint: `${zoneName(browserZone)}.`,
    encode: (typed) => momentOf(typed, browserZone),
  };
}

/** What can be adjusted. */
export function settingsOf(device: Device): Setting[] {
  const number = (attribute: string): number | undefined => numberOf(device, attribute);
  const when = <T extends Setting>(applies: boolean, setting: T): T[] => (applies ? [setting] : []);
  const percent = (label: string, name: string, value: number | undefined, more?: Partial<Range>): Range => ({
    kind: "slider",
    label,
    name,
    value: value && Math.round(value),
    min: 0,
    max: 100,
    step: 1,
    unit: "%",
    ...more,
  });
  const degrees = (label: string, name: string): Range[] =>
    when(number(name) !== undefined, {
      kind: "stepper",
      label,
      name,
      value: number(name),
      unit: "°",
      min: number("min_temp") ?? 5,
      max: number("max_temp") ?? 35,
      step: number("target_temp_step") ?? 0.5,
    });
  const choice = (label: string, name: string, list: string, value = textOf(device, name)): Choice[] =>
    when(listOf(device, list).length > 0, { kind: "choice", label, name, value, options: listOf(device, list) });

  switch (kindOf(device)) {
    case "light": {
      const modes = listOf(device, "supported_color_modes");
      return [
        ...when(
          modes.some((mode) => mode !== "onoff"),
          percent("Brightness", "brightness_pct", (number("brightness") ?? 0) / 2.55),
        ),
        ...when(modes.includes("color_temp"), {
          kind: "slider",
          label: "Warmth",
          name: "color_temp_kelvin",
          value: number("color_temp_kelvin"),
          unit: "K",
          min: number("min_color_temp_kelvin") ?? 2000,
          max: number("max_color_temp_kelvin") ?? 6500,
          step: 1,
        }),
        ...when(
          modes.some((mode) => /^(hs|xy|rgb)/.test(mode)),
          { kind: "colour", label: "Colour" },
        ),
        ...choice("Effect", "effect", "effect_list"),
      ];
    }
    case "cover":
    case "valve":
      return [
        ...when(supports(device, 4), percent("Position", "position", number("current_position"))),
        ...when(supports(device, 128), percent("Tilt", "tilt_position", number("current_tilt_position"))),
      ];
    case "fan":
      return [
        ...when(supports(device, 1), percent("Speed", "percentage", number("percentage"))),
        ...choice("Preset", "preset_mode", "preset_modes"),
      ];
    case "climate": {
      const ranges = [...degrees("Heat to", "target_temp_low"), ...degrees("Cool to", "target_temp_high")];
      return [
        ...degrees("Target", "temperature"),
        ...when(ranges.length > 0, { kind: "steppers", label: "Range", ranges }),
        ...choice("Mode", "hvac_mode", "hvac_modes", device.state),
        ...choice("Preset", "preset_mode", "preset_modes"),
        ...choice("Fan", "fan_mode", "fan_modes"),
      ];
    }
    case "water_heater":
      return [...degrees("Target", "temperature"), ...choice("Mode", "operation_mode", "operation_list")];
    case "humidifier":
      return [
        percent("Target humidity", "humidity", number("humidity"), {
          min: number("min_humidity") ?? 0,
          max: number("max_humidity") ?? 100,
        }),
        ...choice("Mode", "mode", "available_modes"),
      ];
    case "media_player":
      if (device.state === "off") return [];
      return [
        ...when(
          supports(device, 4),
          percent("Volume", "volume_level", (number("volume_level") ?? 0) * 100, { scale: 100 }),
        ),
        ...when(supports(device, 8), {
          kind: "toggle",
          label: "Muted",
          name: "is_volume_muted",
          value: device.attributes.is_volume_muted === true,
        }),
        ...choice("Source", "source", "source_list"),
      ];
    case "vacuum":
      return choice("Suction", "fan_speed", "fan_speed_list");
    case "select":
      return choice("Option", "option", "options", device.state).map((it) => ({ ...it, verbatim: true }));
    case "text":
    case "date":
    case "time":
    case "datetime":
      return [entryOf(device)];
    case "number":
    case "counter": {
      const value = Number.isFinite(Number(device.state)) ? Number(device.state) : undefined;
      const min = number("min") ?? number("minimum") ?? -Infinity;
      const max = number("max") ?? number("maximum") ?? Infinity;
      const kind = Number.isFinite(max - min) ? "slider" : "stepper";
      const unit = textOf(device, "unit_of_measurement") ?? "";
      return [{ kind, label: "Value", name: "value", value, min, max, step: number("step") ?? 1, unit }];
    }
    default:
      return [];
  }
}
