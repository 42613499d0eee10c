import { mdiMinus, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import { Button, Form, IconButton, SelectField, Switch, TextField, useAction } from "../kit";
import type { Device } from "../live";
import { colourName, colours, cssColour } from "./colour";
import type { Choice, Entry, Range, Setting, Values } from "./controls";
import { measure, words } from "./state";
import { useWish } from "./useWish";

type Send = (values: Values) => Promise<boolean>;

/** Steps that follow each other this quickly reach the device as one. */
const settleMs = 300;

export function SettingControl({ device, setting, send }: { device: Device; setting: Setting; send: Send }): VNode {
  switch (setting.kind) {
    case "slider":
      return <Slider range={setting} send={send} />;
    case "stepper":
      return <Steppers ranges={[setting]} send={send} />;
    case "steppers":
      return <Steppers ranges={setting.ranges} send={send} />;
    case "toggle":
      return <Toggle {...setting} send={send} />;
    case "choice":
      return <Chooser choice={setting} send={send} />;
    case "colour":
      return <Colours device={device} send={send} />;
    case "entry":
      return <EntryForm entry={setting} send={send} />;
  }
}

/** Shows the wanted values at once, and sends the last of them when they have settled. */
function useRanges(ranges: Range[], send: Send): [values: (number | null)[], set: (values: number[]) => void] {
  const [shown, wish] = useWish(JSON.stringify(ranges.map(({ value }) => value)));
  const latest = useRef(0);
  const previous = useRef<Promise<boolean>>(undefined);
  function set(wanted: number[]): void {
    const turn = ++latest.current;
    const values = Object.fromEntries(ranges.map(({ name, scale = 1 }, i) => [name, (wanted[i] ?? 0) / scale]));
    void wish(JSON.stringify(wanted), async () => {
      await new Promise((settled) => setTimeout(settled, settleMs));
      // On a slow link, an older request could otherwise arrive last.
      await previous.current;
      return turn === latest.current && (previous.current = send(values));
    });
  }
  return [JSON.parse(shown) as (number | null)[], set];
}

function Slider({ range, send }: { range: Range; send: Send }): VNode {
  const [[value], set] = useRanges([range], send);
  const [dragged, setDragged] = useState<number>();
  const id = useId();
  const shown = dragged ?? value;
  const text = shown == null ? "Not set" : measure(shown, range.unit, true);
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
          set([event.currentTarget.valueAsNumber]);
          setDragged(undefined);
        }}
        // A drag that ends where it began is no change.
        onPointerUp={() => setTimeout(() => setDragged(undefined))}
      />
    </div>
  );
}

function Steppers({ ranges, send }: { ranges: Range[]; send: Send }): VNode {
  const [shown, set] = useRanges(ranges, send);
  const values = shown.map((value) => value ?? 0);
  return (
    <>
      {ranges.map(({ label, min, max, step, unit }, i) => {
        const value = values[i] ?? 0;
        function stepBy(steps: number): void {
          // Neither end of a range passes the other.
          const [least, most] = [values[i - 1] ?? min, values[i + 1] ?? max];
          set(values.with(i, Math.min(most, Math.max(least, Number((value + steps * step).toFixed(10))))));
        }
        return (
          <div key={label} class="setting-head" role="group" aria-label={label}>
            <span class="grow">{label}</span>
            <div class="stepper" data-repeats>
              <IconButton icon={mdiMinus} label="Lower" onClick={() => stepBy(-1)} />
              <output>{measure(value, unit, true)}</output>
              <IconButton icon={mdiPlus} label="Raise" onClick={() => stepBy(1)} />
            </div>
          </div>
        );
      })}
    </>
  );
}

function Toggle({ label, name, value, send }: { label: string; name: string; value: boolean; send: Send }): VNode {
  const [on, wish] = useWish(value);
  return (
    <div class="setting-head">
      <span>{label}</span>
      <Switch label={label} checked={on} onChange={(wanted) => wish(wanted, () => send({ [name]: wanted }))} />
    </div>
  );
}

function Chooser({ choice, send }: { choice: Choice; send: Send }): VNode {
  const [value = "", wish] = useWish(choice.value);
  const known = choice.options.includes(value);
  const options = choice.options.map((option) => ({ value: option, label: choice.verbatim ? option : words(option) }));
  return (
    <SelectField
      label={choice.label}
      value={known ? value : ""}
      options={known ? options : [{ value: "", label: "Not set" }, ...options]}
      onChange={(wanted) => void wish(wanted, () => send({ [choice.name]: wanted }))}
    />
  );
}

function Colours({ device, send }: { device: Device; send: Send }): VNode {
  const [chosen, wish] = useWish(colourName(device));
  return (
    <div class="swatches" role="group" aria-label="Colour">
      {colours.map(({ name, hs }) => (
        <button
          key={name}
          aria-label={name}
          aria-pressed={name === chosen}
          title={name}
          style={{ background: cssColour(hs) }}
          onClick={() => wish(name, () => send({ hs_color: hs }))}
        />
      ))}
    </div>
  );
}

/** It follows the device until something is typed, and again once that is saved. */
function EntryForm({ entry, send }: { entry: Entry; send: Send }): VNode {
  const { label, name, type, hint, encode } = entry;
  const [held, wish] = useWish(entry.value);
  const [typed, setTyped] = useState<string>();
  const value = typed ?? held;
  const save = useAction(() =>
    wish(value, async () => {
      const taken = await send({ [name]: encode?.(value) ?? value });
      if (taken) setTyped((since) => (since === value ? undefined : since));
      return taken;
    }),
  );
  return (
    <Form action={save}>
      <TextField {...{ label, type, hint, value }} required={name !== "value"} autocomplete="off" onChange={setTyped} />
      <Button type="submit" busy={save.busy}>
        Save
      </Button>
    </Form>
  );
}
