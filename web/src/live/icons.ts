import {
  mdiAccount, mdiAirHumidifier, mdiBattery, mdiBrightness5, mdiBullhorn, mdiCalendar, mdiCast, mdiClipboardList,
  mdiClockOutline, mdiCounter, mdiDoorClosed, mdiDoorOpen, mdiEye, mdiFan, mdiFlash, mdiFormatListBulleted,
  mdiFormTextbox, mdiGarage, mdiGarageOpen, mdiGate, mdiGauge, mdiGestureTapButton, mdiGoogleCirclesCommunities,
  mdiImage, mdiLightbulb, mdiLock, mdiLockOpenVariant, mdiMapMarkerRadius, mdiMessage, mdiMotionSensor, mdiPackageUp,
  mdiPalette, mdiPipeValve, mdiRayVertex, mdiRemote, mdiRobot, mdiRobotMower, mdiRobotVacuum, mdiScriptText,
  mdiShapeOutline, mdiShieldHome, mdiSmokeDetector, mdiThermometer, mdiThermostat, mdiTimerOutline,
  mdiToggleSwitchVariant, mdiVideo, mdiWater, mdiWaterBoiler, mdiWaterPercent, mdiWeatherPartlyCloudy,
  mdiWhiteBalanceSunny, mdiWindowClosedVariant, mdiWindowOpenVariant, mdiWindowShutter, mdiWindowShutterOpen,
} from "@mdi/js";
import type { Device } from "./store";

/** A pair is the icon when shut, and otherwise. */
type Icons = Record<string, string | [shut: string, open: string] | undefined>;

const byDomain: Icons = {
  alarm_control_panel: mdiShieldHome, automation: mdiRobot, binary_sensor: mdiEye, button: mdiGestureTapButton,
  calendar: mdiCalendar, camera: mdiVideo, climate: mdiThermostat, counter: mdiCounter,
  cover: [mdiWindowShutter, mdiWindowShutterOpen], date: mdiCalendar, datetime: mdiClockOutline,
  device_tracker: mdiAccount, fan: mdiFan, group: mdiGoogleCirclesCommunities, humidifier: mdiAirHumidifier,
  image: mdiImage, boolean: mdiToggleSwitchVariant, lawn_mower: mdiRobotMower, light: mdiLightbulb,
  lock: [mdiLock, mdiLockOpenVariant], media_player: mdiCast, notify: mdiMessage, number: mdiRayVertex,
  person: mdiAccount, remote: mdiRemote, scene: mdiPalette, script: mdiScriptText, select: mdiFormatListBulleted,
  sensor: mdiGauge, siren: mdiBullhorn, sun: mdiWhiteBalanceSunny, switch: mdiToggleSwitchVariant, text: mdiFormTextbox,
  time: mdiClockOutline, timer: mdiTimerOutline, todo: mdiClipboardList, update: mdiPackageUp, vacuum: mdiRobotVacuum,
  valve: mdiPipeValve, water_heater: mdiWaterBoiler, weather: mdiWeatherPartlyCloudy, zone: mdiMapMarkerRadius,
};

const byClass: Icons = {
  battery: mdiBattery, current: mdiFlash, door: [mdiDoorClosed, mdiDoorOpen], energy: mdiFlash,
  garage: [mdiGarage, mdiGarageOpen], garage_door: [mdiGarage, mdiGarageOpen], gate: mdiGate, humidity: mdiWaterPercent,
  illuminance: mdiBrightness5, moisture: mdiWater, motion: mdiMotionSensor, occupancy: mdiMotionSensor, power: mdiFlash,
  smoke: mdiSmokeDetector, temperature: mdiThermometer, timestamp: mdiClockOutline, voltage: mdiFlash,
  window: [mdiWindowClosedVariant, mdiWindowOpenVariant],
};

/** The icon for a device, or for a bare domain. */
export function deviceIcon({ domain, state, attributes }: Pick<Device, "domain"> & Partial<Device>): string {
  const kind = attributes?.device_class;
  const ofClass = typeof kind === "string" && Object.hasOwn(byClass, kind) ? byClass[kind] : undefined;
  const icon = ofClass ?? byDomain[domain.replace(/^input_/, "")] ?? mdiShapeOutline;
  if (typeof icon === "string") return icon;
  return state && ["on", "open", "opening", "closing", "unlocked"].includes(state) ? icon[1] : icon[0];
}
