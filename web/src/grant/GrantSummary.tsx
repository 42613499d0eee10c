import { mdiEyeOutline, mdiGestureTap, mdiPuzzleOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError, sentence } from "../api/error";
import { Button, count, ErrorState, Icon, Loading, Notice, type Load } from "../kit";
import { entries, entryAt, isEmpty, type Grant, type List } from "./model";
import { usePreview, type Bounds, type Preview } from "./preview";
import { domainOf, reachSentences, some } from "./words";
import "./grant.css";

const foldedLines = 6;
const routines = ["script", "scene", "automation"];

/** Says in words what a grant reaches. */
export function GrantSummary({ grant, ...bounds }: { grant: Grant } & Bounds): VNode {
  return <Reach grant={grant} load={usePreview(grant, bounds)} />;
}

export function Reach({ grant, load }: { grant: Grant; load: Load<Preview> }): VNode {
  const [unfolded, setUnfolded] = useState(false);
  const { data: preview, error } = load;
  if (error instanceof ApiError && error.details.length > 0) {
    return (
      <Notice tone="danger" title="Some rules cannot be used">
        {error.details.map(({ field, reason }) => (
          <p key={field}>
            <code>{entryAt(grant, field)}</code> {sentence(reason)}
          </p>
        ))}
      </Notice>
    );
  }
  if (error) return <ErrorState error={error} onRetry={load.reload} />;
  if (!preview) return <Loading />;

  const lines = [
    ...reachSentences(preview.counts).map(({ controls, text }) => ({
      icon: controls ? mdiGestureTap : mdiEyeOutline,
      text,
    })),
    ...otherPowers(preview.grant).map((text) => ({ icon: mdiPuzzleOutline, text })),
  ];
  const isLong = lines.length > foldedLines + 1;
  return (
    <div class="reach stack tight" aria-live="polite">
      {lines.length === 0 && (
        <p class="muted">{isEmpty(preview.grant) ? "Nothing yet." : "Nothing in the home matches at the moment."}</p>
      )}
      {(isLong && !unfolded ? lines.slice(0, foldedLines) : lines).map(({ icon, text }) => (
        <p key={text} class="reach-line">
          <Icon path={icon} size={18} />
          <span>{text}</span>
        </p>
      ))}
      {isLong && (
        <Button kind="plain" small aria-expanded={unfolded} onClick={() => setUnfolded(!unfolded)}>
          {unfolded ? "Show less" : `Show all ${count(preview.see + preview.control, "thing")}`}
        </Button>
      )}
      <Flags preview={preview} />
    </div>
  );
}

function otherPowers(grant: Grant): string[] {
  const say = (list: List, words: string): string[] =>
    entries(grant, list).length > 0 ? [`Can ${words} ${some(entries(grant, list), 3)}.`] : [];
  const templates = entries(grant, "templates").length;
  return [
    ...say("set", "write the state of"),
    ...say("services", "call"),
    ...say("events", "hear the event"),
    ...say("fire", "fire the event"),
    ...say("endpoints", "use, unfiltered,"),
    ...(templates > 0 ? [`Can render ${count(templates, "template")}, which may read the whole home.`] : []),
  ];
}

function Flags({ preview }: { preview: Preview }): VNode {
  const flagged = (from: Preview["guarded"], wanted: (entity: Preview["guarded"][number]) => boolean): string =>
    some([...new Set(from.filter(wanted).map(({ name }) => name))]);
  const doors = flagged(preview.guarded, ({ id }) => !routines.includes(domainOf(id)));
  const runs = flagged(preview.guarded, ({ id }) => routines.includes(domainOf(id)));
  const passedBy = flagged(preview.withheld, ({ rule }) => rule === "guarded");
  const groups = flagged(preview.withheld, ({ rule }) => rule !== "guarded");
  const beyond = preview.exceeds.map(({ field }) => entryAt(preview.grant, field) ?? field);
  return (
    <>
      {beyond.length > 0 && (
        <Notice tone="danger" title="More than you can give">
          Remove <code>{some(beyond, 2)}</code>, or ask an administrator.
        </Notice>
      )}
      {preview.warnings.length > 0 && (
        <Notice tone="warning" title="Some rules do nothing">
          {preview.warnings.map(({ field, message }) => (
            <p key={field}>
              <code>{entryAt(preview.grant, field)}</code> {message}
            </p>
          ))}
        </Notice>
      )}
      {doors && (
        <Notice tone="warning" title="Guarded things">
          It can operate {doors}.
        </Notice>
      )}
      {runs && (
        <Notice tone="warning" title="Scripts and scenes">
          It can run {runs}, and so do all that they do, anywhere in the home.
        </Notice>
      )}
      {passedBy && (
        <Notice tone="success" title="Kept safe">
          It can see but not operate {passedBy}. Guarded things are given only by name.
        </Notice>
      )}
      {groups && (
        <Notice tone="neutral" title="Groups">
          It can see but not operate {groups}. A group needs control of every member.
        </Notice>
      )}
    </>
  );
}
