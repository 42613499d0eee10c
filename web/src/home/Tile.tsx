import type { VNode } from "preact";
import { Button, Icon, IconButton, Switch, toast, useAction } from "../kit";
import type { Device, HomeStore } from "../live";
import { deviceIcon } from "../live/icons";
import { commandsOf, hasSwitch } from "./controls";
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
  return (
    <span class={`disc ${stateTone(device)}`}>
      <Icon path={deviceIcon(device)} size={22} />
    </span>
  );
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
          <span class="muted truncate">{stateText(device)}</span>
        </span>
      </button>
      {isUsable({ home, device }) && <QuickControl home={home} device={device} onOpen={() => onOpen(id)} />}
    </div>
  );
}

function QuickControl({ home, device, onOpen }: DeviceProps & { onOpen: () => void }): VNode | null {
  const [command] = commandsOf(device);
  const isRoutine = ["scene", "script", "button"].includes(kindOf(device));
  const press = useAction(async () => {
    const done = await setDevice(home, device, { state: command?.state });
    if (done && isRoutine) toast(`${device.name}: done`);
  });

  // A stray tap must not open a door, so a guarded device takes a second one, in its dialog.
  const asksFirst = device.guarded && !["scene", "script", "automation"].includes(device.domain);
  if (hasSwitch(device)) return asksFirst ? null : <PowerSwitch home={home} device={device} />;
  if (!command) return null;
  const label = `${command.label} ${device.name}`;
  if (command.icon && !asksFirst && !isRoutine)
    return <IconButton icon={command.icon} label={label} onClick={press.run} />;
  return (
    <Button small aria-label={label} busy={press.busy} onClick={asksFirst ? onOpen : press.run}>
      {command.label}
    </Button>
  );
}
