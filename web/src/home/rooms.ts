import { matcher } from "../kit";
import type { Device } from "../live";
import { kindOf } from "./state";

export interface Room {
  /** The area's id, or "-" for the devices that have none. */
  id: string;
  name: string;
  devices: Device[];
}

/** A heading, or as many tiles as fit side by side. */
export interface Line {
  key: string;
  room: Room;
  devices?: Device[];
}

/** What people reach for comes first. Any other kind follows these. */
const order = [
  "lock",
  "alarm_control_panel",
  "light",
  "climate",
  "cover",
  "switch",
  "fan",
  "media_player",
  "scene",
  "script",
  "vacuum",
  "camera",
  "humidifier",
  "water_heater",
  "valve",
  "weather",
  "person",
  "sensor",
  "binary_sensor",
];
const ranks = new Map(order.map((kind, i) => [kind, i]));
const collator = new Intl.Collator(undefined, { numeric: true });
const nowhere = "-";

export function roomsOf(devices: readonly Device[]): Room[] {
  const rank = (device: Device): number => ranks.get(kindOf(device)) ?? order.length;
  const rooms = new Map<string, Room>();
  for (const device of devices) {
    const id = device.area ?? nowhere;
    const room = rooms.get(id) ?? { id, name: device.area_name ?? "Around the home", devices: [] };
    rooms.set(id, room);
    room.devices.push(device);
  }
  for (const room of rooms.values()) room.devices.sort((a, b) => rank(a) - rank(b) || collator.compare(a.name, b.name));
  return [...rooms.values()].sort(
    (a, b) => Number(a.id === nowhere) - Number(b.id === nowhere) || collator.compare(a.name, b.name),
  );
}

/** Keeps the devices that have every word in their name, id or room. */
export function search(rooms: Room[], text: string): Room[] {
  if (text.trim() === "") return rooms;
  const hasWords = matcher(text);
  const matches = (device: Device): boolean => hasWords(`${device.name} ${device.device_id} ${device.area_name ?? ""}`);
  return rooms
    .map((room) => ({ ...room, devices: room.devices.filter(matches) }))
    .filter((room) => room.devices.length > 0);
}

export function linesOf(rooms: Room[], columns: number): Line[] {
  return rooms.flatMap((room) => [
    { key: room.id, room },
    ...Array.from({ length: Math.ceil(room.devices.length / columns) }, (_, i) => ({
      key: `${room.id} ${i}`,
      room,
      devices: room.devices.slice(i * columns, (i + 1) * columns),
    })),
  ]);
}
