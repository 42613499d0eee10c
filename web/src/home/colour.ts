import type { Device } from "../live";
import { textOf } from "./state";

type HS = [hue: number, saturation: number];

export const colours: { name: string; hs: HS }[] = [
  { name: "White", hs: [0, 0] },
  { name: "Red", hs: [0, 100] },
  { name: "Orange", hs: [30, 100] },
  { name: "Yellow", hs: [55, 100] },
  { name: "Green", hs: [120, 100] },
  { name: "Blue", hs: [215, 100] },
  { name: "Purple", hs: [275, 100] },
  { name: "Pink", hs: [325, 100] },
];

/** Less saturation than this looks white. */
const palest = 15;

export const cssColour = ([hue, saturation]: HS): string => `hsl(${hue} 90% ${100 - saturation * 0.42}%)`;

/** The colour of a light that is on and set to one. Core also gives a colour for a warmth, which is left out. */
export function colourOf(device: Device): HS | undefined {
  const hs = device.attributes.hs_color;
  const isColoured = device.state === "on" && /^(hs|xy|rgb)/.test(textOf(device, "color_mode") ?? "");
  return isColoured && Array.isArray(hs) ? [Number(hs[0]), Number(hs[1])] : undefined;
}

/** The nearest of the colours, since a lamp reports what it made of the one that it was sent. */
export function colourName(device: Device): string | undefined {
  const [hue, saturation = 0] = colourOf(device) ?? [];
  if (hue === undefined) return undefined;
  if (saturation < palest) return "White";
  const distance = ([other]: HS): number => 180 - Math.abs(180 - Math.abs(hue - other));
  return colours.slice(1).sort((a, b) => distance(a.hs) - distance(b.hs))[0]?.name;
}
