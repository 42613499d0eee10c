import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Badge, Button, Dialog, TextField, Time } from "../kit";
import type { Device, HomeStore } from "../live";
import { commandsOf, hasSwitch, mainCommand, settingsOf, type Command, type Values } from "./controls";
import { Picture } from "./Picture";
import { setDevice } from "./send";
import { SettingControl } from "./Settings";
import { textOf } from "./state";
import { DeviceDisc, isUsable, PowerSwitch, StateText } from "./Tile";

interface DeviceDialogProps {
  home: HomeStore;
  device: Device;
  onClose: () => void;
}

export function DeviceDialog({ home, device, onClose }: DeviceDialogProps): VNode {
  const usable = isUsable({ home, device });
  const settings = settingsOf(device);
  const commands = commandsOf(device);
  const viewOnly = !device.controllable && (hasSwitch(device) || settings.length + commands.length > 0);
  const send = (values: Values): Promise<boolean> => setDevice(home, device, values);
  return (
    <Dialog title={device.name} onClose={onClose}>
      <div class="device-head">
        <DeviceDisc device={device} />
        <div class="grow">
          <div class="device-state" role="status" aria-live={device.domain === "timer" ? "off" : undefined}>
            <StateText device={device} />
          </div>
          <div class="muted">
            {device.area_name && `${device.area_name} · `}
            <Time at={device.last_changed} />
          </div>
        </div>
        {viewOnly && <Badge>View only</Badge>}
        {usable && hasSwitch(device) && <PowerSwitch home={home} device={device} />}
      </div>
      {["camera", "image"].includes(device.domain) && device.available && <Picture device={device} />}
      {usable && commands.length > 0 && <Commands home={home} device={device} commands={commands} />}
      {usable && settings.map((setting) => <SettingControl key={setting.label} {...{ device, setting, send }} />)}
      <Details device={device} />
    </Dialog>
  );
}

interface CommandsProps {
  home: HomeStore;
  device: Device;
  commands: Command[];
}

function Commands({ home, device, commands }: CommandsProps): VNode {
  const [code, setCode] = useState("");
  const [fault, setFault] = useState<string>();
  const [pressed, setPressed] = useState<string>();
  const codeFormat = textOf(device, "code_format");
  async function press({ state }: Command): Promise<void> {
    setPressed(state);
    setFault(undefined);
    // Right or wrong, a code is not left for the next person to try or to see.
    setCode("");
    await setDevice(home, device, { state, ...(code && { code }) }, codeFormat ? setFault : undefined);
    setPressed(undefined);
  }
  return (
    <>
      {codeFormat && (
        <TextField
          label="Code"
          type="password"
          autocomplete="off"
          inputMode={codeFormat === "number" ? "numeric" : undefined}
          value={code}
          error={fault}
          onChange={(typed) => (setCode(typed), setFault(undefined))}
        />
      )}
      <div class="commands">
        {commands.map((command) => (
          <Button
            key={command.state}
            kind={command === mainCommand(commands) ? "primary" : "tonal"}
            icon={command.icon}
            busy={pressed === command.state}
            onClick={() => press(command)}
          >
            {command.label}
          </Button>
        ))}
      </div>
    </>
  );
}

function Details({ device }: { device: Device }): VNode {
  const facts = Object.entries({ entity_id: device.device_id, ...device.attributes }).filter(
    ([, value]) => value !== null,
  );
  return (
    <details>
      <summary>Details</summary>
      <dl class="facts mono">
        {facts.flatMap(([name, value]) => [
          <dt key={`name ${name}`}>{name}</dt>,
          <dd key={`value ${name}`}>{typeof value === "string" ? value : JSON.stringify(value)}</dd>,
        ])}
      </dl>
    </details>
  );
}
