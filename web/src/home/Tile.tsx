import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Button, Icon, IconButton, Switch, toast, useAction } from "../kit";
import type { Device, HomeStore } from "../live";
import { deviceIcon } from "../live/icons";
import { colourName, colourOf } from "./colour";
import { commandsOf, hasSwitch, mainCommand } from "./controls";
import { setDevice } from "./send";
import { kindOf, stateText, stateTone } from "./state";
import { useWish } from "./useWish";

interface DeviceProps {
  home: HomeStore;
  device: Device;
}

export function isUsable({ home, device }: DeviceProps): boolean {
  return device.controllable && device.available && home.link.value !== "core-down";
}

export function DeviceDisc({ device }: { device: Device }): VNode {
  const colour = colourName(device) !== "White" && colourOf(device);
  const tint = colour && { "--tone": `hsl(${colour[0]} 80% 45%)`, "--tone-soft": `hsl(${colour[0]} 90% 58% / 24%)` };
  return (
    <span class={`disc ${stateTone(device)}`} style={tint || undefined}>
      <Icon path={deviceIcon(device)} size={22} />
    </span>
  );
}

/** A device's state in words. A running timer counts down, which no event tells of. */
export function StateText({ device }: { device: Device }): VNode {
  const [, setNow] = useState(0);
  const counts = device.domain === "timer" && device.state === "active";
  useEffect(() => {
    const timer = counts ? setInterval(() => setNow(Date.now()), 1000) : undefined;
    return () => clearInterval(timer);
  }, [counts]);
  return <>{stateText(device)}</>;
}

export function PowerSwitch({ home, device }: DeviceProps): VNode {
  const [on, wish] = useWish(device.state === "on");
  const set = (wanted: boolean): Promise<void> =>
    wish(wanted, () => setDevice(home, device, { state: wanted ? "on" : "off" }));
  return <Switch label={device.name} checked={on} onChange={set} />;
}

export function Tile({
  home,
  id,
  onOpen,
}: {
  home: HomeStore;
  id: string;
  onOpen: (id: string) => void;
}): VNode | null {
  const device = home.live(id);
  if (!device) return null;
  return (
    <div class="tile" role="group" aria-label={device.name}>
      <button class="tile-main" aria-haspopup="dialog" onClick={() => onOpen(id)}>
        <DeviceDisc device={device} />
        <span class="grow">
          <span class="tile-name truncate">{device.name}</span>
          <span class="muted truncate">
            <StateText device={device} />
          </span>
        </span>
      </button>
      {isUsable({ home, device }) && <QuickControl home={home} device={device} onOpen={() => onOpen(id)} />}
    </div>
  );
}

/** What a press is known to have done. Core answers when a script has begun, and does not say how it ends. */
const outcomes: Record<string, string | undefined> = { scene: "activated", script: "started", button: "pressed" };

function QuickControl({ home, device, onOpen }: DeviceProps & { onOpen: () => void }): VNode | null {
  const command = mainCommand(commandsOf(device));
  const outcome = outcomes[kindOf(device)];
  const press = useAction(async () => {
    const taken = await setDevice(home, device, { state: command?.state });
    if (taken && outcome) toast(`${device.name}: ${command?.state === "off" ? "stopped" : outcome}`);
  });

  // A stray tap must not open a door, so a guarded device takes a second one, in its dialog.
  const asksFirst = device.guarded && !["scene", "script", "automation"].includes(device.domain);
  if (hasSwitch(device)) return asksFirst ? null : <PowerSwitch home={home} device={device} />;
  if (!command) return null;
  const label = `${command.label} ${device.name}`;
  // The key tells the shield against double taps that another command has taken this one's place.
  if (command.icon && !asksFirst && !outcome)
    return <IconButton key={label} icon={command.icon} label={label} onClick={press.run} />;
  return (
    <Button key={label} small aria-label={label} busy={press.busy} onClick={asksFirst ? onOpen : press.run}>
      {command.label}
    </Button>
  );
}
