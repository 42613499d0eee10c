import { mdiMinus, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import { Button, Form, IconButton, SelectField, TextField, useAction } from "../kit";
import type { Device } from "../live";
import type { Choice, Range, Setting, Values } from "./controls";
import { measure, numberOf, textOf, words } from "./state";
import { useWish } from "./useWish";

type Send = (values: Values) => Promise<boolean>;

/** Steps that follow each other this quickly reach the device as one. */
const settleMs = 300;

const colours: [name: string, hue: number][] = [
  ["Red", 0],
  ["Orange", 30],
  ["Yellow", 55],
  ["Green", 120],
  ["Blue", 215],
  ["Purple", 275],
  ["Pink", 325],
];

export function SettingControl({ device, setting, send }: { device: Device; setting: Setting; send: Send }): VNode {
  switch (setting.kind) {
    case "slider":
      return <Slider range={setting} send={send} />;
    case "stepper":
      return <Stepper device={device} range={setting} send={send} />;
    case "choice":
      return <Chooser choice={setting} send={send} />;
    case "colour":
      return <Colours send={send} />;
    case "text":
      return <TextSetter device={device} send={send} />;
  }
}

function useRange(range: Range, send: Send): [value: number | undefined, set: (value: number) => void] {
  const [value, wish] = useWish(range.value);
  const latest = useRef(0);
  function set(wanted: number): void {
    const turn = ++latest.current;
    void wish(wanted, async () => {
      await new Promise((settled) => setTimeout(settled, settleMs));
      return turn === latest.current && send({ [range.name]: wanted / (range.scale ?? 1) });
    });
  }
  return [value, set];
}

function Slider({ range, send }: { range: Range; send: Send }): VNode {
  const [value, set] = useRange(range, send);
  const [dragged, setDragged] = useState<number>();
  const id = useId();
  const shown = dragged ?? value;
  const text = shown === undefined ? "Not set" : measure(shown, range.unit);
  const at = shown ?? range.min;
  return (
    <div class="field">
      <div class="setting-head">
        <label for={id}>{range.label}</label>
        <span class="muted">{text}</span>
      </div>
      <input
        id={id}
        type="range"
        class={range.unit === "K" ? "slider warmth" : "slider"}
        style={{ "--filled": (at - range.min) / (range.max - range.min) }}
        min={range.min}
        max={range.max}
        step={range.step}
        value={at}
        aria-valuetext={text}
        onInput={(event) => setDragged(event.currentTarget.valueAsNumber)}
        onChange={(event) => {
          set(event.currentTarget.valueAsNumber);
          setDragged(undefined);
        }}
      />
    </div>
  );
}

function Stepper({ device, range, send }: { device: Device; range: Range; send: Send }): VNode {
  // A thermostat takes the two ends of its range only together.
  const ends = range.name.startsWith("target_temp_") && {
    target_temp_low: numberOf(device, "target_temp_low"),
    target_temp_high: numberOf(device, "target_temp_high"),
  };
  const [value = 0, set] = useRange(range, (values) => send({ ...ends, ...values }));
  const stepBy = (steps: number): void =>
    set(Math.min(range.max, Math.max(range.min, Number((value + steps * range.step).toFixed(4)))));
  return (
    <div class="setting-head" role="group" aria-label={range.label}>
      <span class="grow">{range.label}</span>
      <div class="stepper">
        <IconButton icon={mdiMinus} label="Lower" onClick={() => stepBy(-1)} />
        <output>{measure(value, range.unit)}</output>
        <IconButton icon={mdiPlus} label="Raise" onClick={() => stepBy(1)} />
      </div>
    </div>
  );
}

function Chooser({ choice, send }: { choice: Choice; send: Send }): VNode {
  const [value = "", wish] = useWish(choice.value);
  const known = choice.options.includes(value);
  const options = choice.options.map((option) => ({ value: option, label: words(option) }));
  return (
    <SelectField
      label={choice.label}
      value={known ? value : ""}
      options={known ? options : [{ value: "", label: "Not set" }, ...options]}
      onChange={(wanted) => void wish(wanted, () => send({ [choice.name]: wanted }))}
    />
  );
}

function Colours({ send }: { send: Send }): VNode {
  return (
    <div class="swatches" role="group" aria-label="Colour">
      <button
        aria-label="White"
        title="White"
        style={{ background: "#fff" }}
        onClick={() => send({ hs_color: [0, 0] })}
      />
      {colours.map(([name, hue]) => (
        <button
          key={name}
          aria-label={name}
          title={name}
          style={{ background: `hsl(${hue} 90% 58%)` }}
          onClick={() => send({ hs_color: [hue, 100] })}
        />
      ))}
    </div>
  );
}

function TextSetter({ device, send }: { device: Device; send: Send }): VNode {
  const [value, setValue] = useState(device.state === "unknown" ? "" : device.state);
  const save = useAction(() => send({ value }));
  const type = textOf(device, "mode") === "password" ? "password" : "text";
  return (
    <Form action={save}>
      <TextField label="Text" type={type} autocomplete="off" value={value} onChange={setValue} />
      <Button type="submit" busy={save.busy}>
        Save
      </Button>
    </Form>
  );
}
