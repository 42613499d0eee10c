import { mdiClose } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError, messageOf, sentence } from "../api/error";
import { Button, CancelButton, Dialog, Icon, SelectField, TextArea, useAction } from "../kit";
import { entries, lists, withEntry, without, type Grant, type List } from "./model";
import type { Places } from "./places";
import { loadPreview, type Bounds } from "./preview";
import { listVerbs, selectorName, takesSelectors } from "./words";

const foldedRules = 24;

interface RulesProps {
  grant: Grant;
  bounds: Bounds;
  onChange: (grant: Grant) => void;
}

/** Every entry of a grant, whether or not the tree can show it. */
export function Rules({ grant, bounds, places, onChange }: RulesProps & { places: Places | undefined }): VNode {
  const [dialog, setDialog] = useState<"add" | "json">();
  const [unfolded, setUnfolded] = useState(false);
  const rules = lists.flatMap((list) => entries(grant, list).map((entry) => ({ list, entry })));
  const close = (): void => setDialog(undefined);
  return (
    <div class="stack tight">
      {rules.length > 0 && (
        <ul class="rules" aria-label="Rules">
          {(unfolded ? rules : rules.slice(0, foldedRules)).map(({ list, entry }) => {
            const text = `${listVerbs[list]} ${takesSelectors(list) ? selectorName(entry, places, list) : entry}`;
            return (
              <li key={list + entry} class={list === "deny" ? "danger" : "info"} title={entry}>
                <span class="truncate">{text}</span>
                <button
                  type="button"
                  aria-label={`Remove: ${text}`}
                  onClick={() => onChange(without(grant, [list], [entry]))}
                >
                  <Icon path={mdiClose} size={16} />
                </button>
              </li>
            );
          })}
        </ul>
      )}
      <div class="cluster">
        {!unfolded && rules.length > foldedRules && (
          <Button kind="plain" small onClick={() => setUnfolded(true)}>
            Show all {rules.length} rules
          </Button>
        )}
        <Button kind="plain" small onClick={() => setDialog("add")}>
          Add a rule by hand
        </Button>
        <Button kind="plain" small onClick={() => setDialog("json")}>
          Edit as JSON
        </Button>
      </div>
      {dialog === "add" && <RuleDialog {...{ grant, bounds, onChange }} onClose={close} />}
      {dialog === "json" && <JSONDialog {...{ grant, bounds, onChange }} onClose={close} />}
    </div>
  );
}

type DialogProps = RulesProps & { onClose: () => void };

const selectorHint =
  "An id (light.hall), a pattern (sensor.*_temperature) or a place (area:kitchen). Join them with &.";
const hints: Record<List, string> = {
  control: selectorHint,
  read: selectorHint,
  deny: `${selectorHint} This wins over every other rule.`,
  set: "The ids of sensors that it reports itself, such as sensor.garden_*.",
  services: "A service that has no entity as its target, such as notify.mobile_app_phone.",
  events: "The exact type of a custom event, such as tag_scanned.",
  fire: "The exact type of a custom event. Automations may act on it.",
  templates: "The exact text. A template can read anything in the home.",
  endpoints: "A prefix from the setting endpoint_access, such as /api/my_integration.",
};

/** Lets the server judge a grant. While Core is away it cannot, and saving will. */
async function validate(grant: Grant, bounds: Bounds): Promise<void> {
  await loadPreview(grant, bounds, false).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.coreIsDown)) throw error;
  });
}

function faultsOf(error: unknown, withFields: boolean): string | undefined {
  if (!error) return undefined;
  const details = error instanceof ApiError ? error.details : [];
  const texts = details.map(({ field, reason }) => (withFields ? `${field}: ${reason}.` : sentence(reason)));
  return texts.join(" ") || messageOf(error);
}

// These dialogs stand inside the page's form, so they have none of their own.
function RuleDialog({ grant, bounds, onChange, onClose }: DialogProps): VNode {
  const [list, setList] = useState<List>("control");
  const [text, setText] = useState("");
  const add = useAction(async () => {
    const entry = list === "templates" ? text : text.trim();
    await validate({ [list]: [entry] }, bounds);
    onChange(withEntry(grant, list, entry));
    onClose();
  });
  const options = lists.map((value) => ({ value, label: value === "deny" ? "Never reach" : listVerbs[value] }));
  const hold = { unsaved: text.trim() !== "", busy: add.busy, onClose };
  return (
    <Dialog title="Add a rule" {...hold}>
      <SelectField label="It may" value={list} options={options} onChange={setList} />
      <TextArea
        label="What"
        mono
        hint={hints[list]}
        error={faultsOf(add.error, false)}
        value={text}
        onChange={setText}
      />
      <Actions label="Add" onConfirm={add.run} {...hold} />
    </Dialog>
  );
}

function JSONDialog({ grant, bounds, onChange, onClose }: DialogProps): VNode {
  const before = JSON.stringify(grant, null, 2);
  const [text, setText] = useState(before);
  const apply = useAction(async () => {
    const typed: unknown = JSON.parse(text);
    const isList = (value: unknown): boolean => Array.isArray(value) && value.every((it) => typeof it === "string");
    if (typeof typed !== "object" || !typed || Array.isArray(typed) || !Object.values(typed).every(isList)) {
      throw new Error('A grant is an object of lists, such as {"control": ["area:kitchen"]}.');
    }
    await validate(typed, bounds);
    onChange({ ...Object.fromEntries(Object.keys(grant).map((list) => [list, []])), ...typed });
    onClose();
  });
  const hold = { unsaved: text !== before, busy: apply.busy, onClose };
  return (
    <Dialog title="The grant as JSON" wide {...hold}>
      <TextArea label="Grant" mono rows={14} error={faultsOf(apply.error, true)} value={text} onChange={setText} />
      <Actions label="Apply" onConfirm={apply.run} {...hold} />
    </Dialog>
  );
}

interface ActionsProps {
  label: string;
  unsaved: boolean;
  busy: boolean;
  onConfirm: () => unknown;
  onClose: () => void;
}

function Actions({ label, onConfirm, ...hold }: ActionsProps): VNode {
  return (
    <div class="actions">
      <CancelButton {...hold} />
      <Button kind="primary" busy={hold.busy} onClick={onConfirm}>
        {label}
      </Button>
    </div>
  );
}
