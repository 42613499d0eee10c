import { mdiEyeOffOutline, mdiEyeOutline, mdiMagnify } from "@mdi/js";
import { createContext, type ComponentChildren, type VNode } from "preact";
import { useContext, useEffect, useId, useRef, useState } from "preact/hooks";
import { ApiError, fieldError, isWithin, messageOf, sentence } from "../api/error";
import { IconButton } from "./Button";
import type { Action } from "./hooks";
import { Icon } from "./Icon";
import { Notice } from "./State";

const FormError = createContext<unknown>(undefined);

interface FormProps {
  action: Action;
  /** Called when one of its own fields is edited, which a search box and a dialog inside it are not. */
  onEdit?: () => void;
  children: ComponentChildren;
}

/** Opens the closed sections around a field that is at fault. */
function unfold(field: EventTarget | null): void {
  for (let at = field instanceof Element ? field : null; at; at = at.parentElement) {
    if (at instanceof HTMLDetailsElement) at.open = true;
  }
}

/** Runs the action on submit. Each detail of its error shows at the field of that name, and the rest at the top. */
export function Form({ action, onEdit, children }: FormProps): VNode {
  const form = useRef<HTMLFormElement>(null);
  const [unplaced, setUnplaced] = useState<string>();
  const { error } = action;
  useEffect(() => {
    const names = Array.from(
      form.current?.querySelectorAll(".field [name]") ?? [],
      (el) => el.getAttribute("name") ?? "",
    );
    const details = error instanceof ApiError ? error.details : [];
    const rest = details.filter((detail) => !names.some((name) => isWithin(detail.field, name)));
    const allPlaced = details.length > 0 && rest.length === 0;
    const text = rest.map((detail) => sentence(detail.reason)).join(" ") || messageOf(error);
    setUnplaced(error && !allPlaced ? text : undefined);
    const faulty = form.current?.querySelectorAll<HTMLElement>("[aria-invalid=true]");
    faulty?.forEach(unfold);
    faulty?.[0]?.focus();
  }, [error]);
  useEffect(() => {
    if (unplaced) form.current?.firstElementChild?.scrollIntoView({ block: "nearest" });
  }, [unplaced]);

  function submit(event: Event): void {
    event.preventDefault();
    event.stopPropagation();
    void action.run();
  }
  function input({ target }: Event): void {
    const field = target instanceof Element && target.closest(".field, .checkbox");
    if (field && field.closest("dialog") === form.current?.closest("dialog")) onEdit?.();
  }
  return (
    <form ref={form} class="stack" onSubmit={submit} onInput={input} onInvalidCapture={({ target }) => unfold(target)}>
      {unplaced && <Notice tone="danger">{unplaced}</Notice>}
      <FormError.Provider value={error}>{children}</FormError.Provider>
    </form>
  );
}

interface FieldProps<Value = string> {
  label: string;
  /** The API's name for the field, by which its errors find it. */
  name?: string;
  value: Value;
  onChange: (value: Value) => void;
  hint?: ComponentChildren;
  error?: string;
  required?: boolean;
  disabled?: boolean;
}

interface Wiring {
  id: string;
  name?: string;
  "aria-invalid": boolean;
  "aria-describedby"?: string;
}

type FrameProps = Pick<FieldProps, "label" | "name" | "hint" | "error">;

function Frame({ label, name, hint, error, children }: FrameProps & { children: (wiring: Wiring) => VNode }): VNode {
  const id = useId();
  const formError = useContext(FormError);
  const fault = error ?? (name && fieldError(formError, name));
  const note = fault || hint;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, name, "aria-invalid": !!fault, "aria-describedby": note ? `${id}-note` : undefined })}
      {note && (
        <div id={`${id}-note`} class={fault ? "field-error" : "field-hint"}>
          {note}
        </div>
      )}
    </div>
  );
}

interface TextFieldProps extends FieldProps {
  type?: "text" | "password" | "email" | "url" | "number" | "date" | "time" | "datetime-local";
  autocomplete?: string;
  autofocus?: boolean;
  placeholder?: string;
  inputMode?: "numeric" | "decimal";
  max?: number | string;
  maxLength?: number;
  /** For names and codes, which a phone must not capitalise or correct. */
  verbatim?: boolean;
}

export function TextField(props: TextFieldProps): VNode {
  const { label, name, hint, error, onChange, type = "text", verbatim, ...rest } = props;
  const [revealed, setRevealed] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  // The attribute works only once in a document.
  useEffect(() => void (rest.autofocus && input.current?.focus()), [rest.autofocus]);
  const exact = (verbatim ?? type === "password") ? { autocapitalize: "none" as const, spellcheck: false } : {};
  return (
    <Frame {...{ label, name, hint, error }}>
      {(wiring) => (
        <div class="input-box">
          <input
            {...wiring}
            {...rest}
            {...exact}
            ref={input}
            // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-assertion -- Preact types each kind of input apart.
            type={(revealed ? "text" : type) as "text"}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          {type === "password" && (
            <IconButton
              icon={revealed ? mdiEyeOffOutline : mdiEyeOutline}
              label={revealed ? "Hide" : "Show"}
              onClick={() => setRevealed(!revealed)}
            />
          )}
        </div>
      )}
    </Frame>
  );
}

export function NewPasswordField(props: Omit<TextFieldProps, "type" | "autocomplete" | "hint" | "required">): VNode {
  return <TextField {...props} type="password" autocomplete="new-password" hint="At least 10 characters." required />;
}

/** The visitor's own address. */
export function EmailField(props: Pick<TextFieldProps, "value" | "onChange" | "disabled" | "autofocus">): VNode {
  return <TextField {...props} label="Email" name="email" type="email" autocomplete="email" required />;
}

export function TextArea(props: FieldProps & { rows?: number; placeholder?: string; mono?: boolean }): VNode {
  const { label, name, hint, error, onChange, mono, rows = 3, ...rest } = props;
  return (
    <Frame {...{ label, name, hint, error }}>
      {(wiring) => (
        <textarea
          {...wiring}
          {...rest}
          rows={rows}
          class={mono ? "mono" : undefined}
          spellcheck={!mono}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Frame>
  );
}

export function SelectField<Value extends string>(
  props: FieldProps<Value> & { options: readonly { value: Value; label: string }[] },
): VNode {
  const { label, name, hint, error, onChange, options, ...rest } = props;
  return (
    <Frame {...{ label, name, hint, error }}>
      {(wiring) => (
        <select {...wiring} {...rest} onChange={(event) => onChange(event.currentTarget.value as Value)}>
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Frame>
  );
}

/** The label is also the placeholder. */
export function SearchField({ label, value, onChange }: Pick<FieldProps, "label" | "value" | "onChange">): VNode {
  return (
    <div class="search">
      <Icon path={mdiMagnify} size={20} />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </div>
  );
}

interface CheckboxProps {
  label: ComponentChildren;
  hint?: ComponentChildren;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, hint, onChange, ...rest }: CheckboxProps): VNode {
  return (
    <label class="checkbox">
      <input {...rest} type="checkbox" onChange={(event) => onChange(event.currentTarget.checked)} />
      <span>
        {label}
        {hint && <span class="field-hint">{hint}</span>}
      </span>
    </label>
  );
}
