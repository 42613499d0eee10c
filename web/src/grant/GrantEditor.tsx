import type { VNode } from "preact";
import { Badge, Checkbox, count, Loaded } from "../kit";
import { Reach } from "./GrantSummary";
import { entries, wholeHome, withEntry, without, type Grant } from "./model";
import { Picker } from "./Picker";
import { usePlaces } from "./places";
import { useCeiling, usePreview, type Bounds, type Preview } from "./preview";
import { Rules } from "./Rules";
import { useChoice } from "./useChoice";
import { operable } from "./words";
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
  const ceiling = useCeiling(bounds);
  const choose = useChoice(grant, bounds, onChange);
  const everything = entries(grant, "control").find((entry) => entry === "*" || entry === wholeHome);
  const includeGuarded = (wanted: boolean): void =>
    onChange(withEntry(without(grant, ["control"], ["*", wholeHome]), "control", wanted ? wholeHome : "*"));
  return (
    <div class="grant-editor">
      <div class="grant-columns">
        <div class="stack tight" onKeyDown={keepEnter}>
          <Tally preview={preview.data} />
          <Loaded load={places}>
            {(loaded) => (
              <Picker places={loaded} grant={grant} preview={preview.data} ceiling={ceiling} onChoose={choose} />
            )}
          </Loaded>
          {everything && (
            <Checkbox
              label="Also locks, alarms, garage doors, scripts and scenes"
              checked={entries(grant, "control").includes(wholeHome)}
              onChange={includeGuarded}
            />
          )}
          <Rules grant={grant} bounds={bounds} places={places.data} onChange={onChange} />
        </div>
        <section class="grant-preview stack tight" aria-label="Preview">
          <h3>What it will reach</h3>
          <Reach grant={grant} load={preview} />
        </section>
      </div>
    </div>
  );
}

/** On a phone the preview is below the fold, so its gist stands above the tree. */
function Tally({ preview }: { preview: Preview | undefined }): VNode {
  const { see = 0, control = 0, guarded = [], counts = [] } = preview ?? {};
  const operated = operable(counts);
  return (
    <p class="grant-tally muted">
      {see + control > 0
        ? `Controls ${count(operated, "thing")}, sees ${(see + control - operated).toLocaleString()} more`
        : "Reaches nothing yet"}
      {guarded.length > 0 && <Badge tone="warning">{guarded.length.toLocaleString()} guarded</Badge>}
    </p>
  );
}
