import type { VNode } from "preact";
import { useId } from "preact/hooks";

interface SegmentedProps<Value> {
  label: string;
  value: Value | undefined;
  options: readonly { value: Value; label: string; disabled?: boolean }[];
  small?: boolean;
  onChange: (value: Value) => void;
}

/** A row of radio buttons, of which one or none is chosen. */
export function Segmented<Value extends string>(props: SegmentedProps<Value>): VNode {
  const name = useId();
  return (
    <div class={props.small ? "segmented small" : "segmented"} role="radiogroup" aria-label={props.label}>
      {props.options.map(({ value, label, disabled }) => (
        <label key={value}>
          <input
            type="radio"
            name={name}
            checked={value === props.value}
            disabled={disabled}
            onChange={() => props.onChange(value)}
          />

          {label}
        </label>
      ))}
    </div>
  );
}

interface TabsProps {
  label: string;
  /** The href of the tab that is shown. */
  current: string;
  tabs: readonly { href: string; label: string }[];
}

/** Each tab is a link, so that it survives a reload. For a choice within a page, use Segmented. */
export function Tabs({ label, current, tabs }: TabsProps): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={tab.href === current ? "page" : undefined}>
          {tab.label}
        </a>
      ))}
    </nav>
  );
}

interface SwitchProps {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => unknown;
}

export function Switch({ label, checked, onChange }: SwitchProps): VNode {
  return (
    <button
      type="button"
      class="switch"
      role="switch"
      aria-label={label}
      aria-checked={checked}
      onClick={() => onChange(!checked)}
    />
  );
}
