import type { VNode } from "preact";
import { Checkbox, Loaded } from "../kit";
import { Reach } from "./GrantSummary";
import { entries, wholeHome, withEntry, without, type Grant } from "./model";
import { Picker } from "./Picker";
import { usePlaces } from "./places";
import { usePreview, type Bounds } from "./preview";
import { Rules } from "./Rules";
import "./grant.css";

interface GrantEditorProps extends Bounds {
  grant: Grant;
  onChange: (grant: Grant) => void;
}

/** Enter in the search box must not submit the form around the editor. */
function keepEnter(event: KeyboardEvent): void {
  if (event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
}

/** Picks what a grant opens, beside a live preview. It may stand inside a Form. */
export function GrantEditor({ grant, onChange, ...bounds }: GrantEditorProps): VNode {
  const places = usePlaces();
  const preview = usePreview(grant, bounds, true);
  const everything = entries(grant, "control").find((entry) => entry === "*" || entry === wholeHome);
  const includeGuarded = (wanted: boolean): void =>
    onChange(withEntry(without(grant, ["control"], ["*", wholeHome]), "control", wanted ? wholeHome : "*"));
  return (
    <div class="grant-editor">
      <div class="grant-columns">
        <div class="stack tight" onKeyDown={keepEnter}>
          <Loaded load={places}>
            {(loaded) => <Picker places={loaded} grant={grant} preview={preview.data} onChange={onChange} />}
          </Loaded>
          {everything && (
            <Checkbox
              label="Also locks, alarms, garage doors, scripts and scenes"
              checked={entries(grant, "control").includes(wholeHome)}
              onChange={includeGuarded}
            />
          )}
          <Rules grant={grant} places={places.data} onChange={onChange} />
        </div>
        <section class="grant-preview stack tight" aria-label="Preview">
          <h3>What it will reach</h3>
          <Reach grant={grant} load={preview} />
        </section>
      </div>
    </div>
  );
}
