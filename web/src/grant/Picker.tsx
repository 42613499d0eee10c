import { mdiChevronDown, mdiChevronRight, mdiMagnify, mdiShieldLockOutline, mdiTagOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { count, Empty, Icon, SearchField, Segmented, useDebounced, WindowedList } from "../kit";
import { stated, type Grant, type Level } from "./model";
import type { Places } from "./places";
import type { Preview } from "./preview";
import { buildTree, inherited, searchTree, whereabouts, type Node } from "./tree";
import type { Choose } from "./useChoice";

interface PickerProps {
  places: Places;
  grant: Grant;
  preview: Preview | undefined;
  /** The most that the caller can give of each entity. Without it, that is control of all. */
  ceiling: Preview | undefined;
  onChoose: Choose;
}

interface Line {
  node: Node;
  depth: number;
  open: boolean;
}

const views = [
  { value: "rooms", label: "Rooms" },
  { value: "labels", label: "Labels" },
] as const;

/** A searchable tree of the home, with none, see or control on each line. */
export function Picker({ places, grant, preview, ceiling, onChoose }: PickerProps): VNode {
  const tree = useMemo(() => buildTree(places), [places]);
  const [view, setView] = useState<"rooms" | "labels">("rooms");
  const [typed, setTyped] = useState("");
  const search = useDebounced(typed.trim(), 120);
  const [toggled, setToggled] = useState<ReadonlySet<string>>(new Set());

  const lines = useMemo(() => {
    if (search) return searchTree(tree, search).map((node) => ({ node, depth: -1, open: false }));
    const unfold = (node: Node, depth: number): Line[] => {
      const open = toggled.has(node.key) !== !!node.startsOpen;
      return [{ node, depth, open }, ...(open ? node.children.flatMap((child) => unfold(child, depth + 1)) : [])];
    };
    return (view === "rooms" ? [tree.home] : tree.labels).flatMap((node) => unfold(node, 0));
  }, [tree, view, search, toggled]);

  function toggle(key: string): void {
    setToggled(new Set(toggled.has(key) ? [...toggled].filter((other) => other !== key) : [...toggled, key]));
  }
  const isCurrent = JSON.stringify(preview?.grant) === JSON.stringify(grant);
  return (
    <div class="picker">
      <div class="picker-head">
        <SearchField label="Search" value={typed} onChange={setTyped} />
        {!search && <Segmented label="Pick by" value={view} options={views} onChange={setView} />}
      </div>
      {lines.length > 0 ? (
        <WindowedList
          key={search || view}
          label="The home"
          items={lines}
          rowHeight={48}
          rowKey={({ node }) => node.key}
          maxHeight="min(528px, 62dvh)"
        >
          {(line) => <PickerLine {...{ line, grant, preview, ceiling, isCurrent, onChoose }} onToggle={toggle} />}
        </WindowedList>
      ) : search ? (
        <Empty icon={mdiMagnify} tone="neutral" title="Nothing has that name" />
      ) : (
        <Empty icon={mdiTagOutline} tone="neutral" title="There are no labels">
          Add labels in Home Assistant, under Settings, then Areas, labels &amp; zones.
        </Empty>
      )}
    </div>
  );
}

interface LineProps extends Omit<PickerProps, "places"> {
  line: Line;
  isCurrent: boolean;
  onToggle: (key: string) => void;
}

function PickerLine(props: LineProps): VNode {
  const {
    line: { node, depth, open },
    grant,
    preview,
    ceiling,
    isCurrent,
    onChoose,
    onToggle,
  } = props;
  const own = stated(grant, node.selectors);
  const above = inherited(grant, node);
  const reached = node.entities.filter(({ id }) => preview?.levels.has(id)).length;
  const guarded = node.isEntity && node.entities[0]?.guarded;
  const isShut = above?.level === "none";

  // The policy has the last word on an entity. Until it answers, the line shows what was chosen.
  const actual = node.isEntity ? (preview?.levels.get(node.key) ?? "none") : undefined;
  const expected = guarded && above ? "see" : above?.level;
  let level: Level | undefined = isShut ? "none" : (own ?? (isCurrent ? (actual ?? expected) : (expected ?? actual)));
  if (own === "see" && !isShut && (node.isEntity ? isCurrent && actual === "control" : above?.level === "control")) {
    level = "control";
  }
  if (level === undefined && reached === 0) level = "none";
  // A grant can leave something out, but cannot lower it from control to see.
  const cannotLower = above?.level === "control" ? !guarded && actual !== "see" : actual === "control" && !own;

  const canGive = ({ id }: { id: string }): boolean => ceiling?.levels.get(id) === "control";
  const isBeyond = !!ceiling && (ceiling.control === 0 || (node.entities.length > 0 && !node.entities.some(canGive)));

  const notes = [
    depth < 0 && whereabouts(node),
    guarded && (node.entities[0]?.shares_device ? "Guarded: part of a lock, alarm, valve or door" : "Guarded"),
    own === "none" ? "Left out" : !own && above && level !== "none" && !guarded && `As ${above.from.name}`,
    isCurrent && own === "control" && actual === "see" && "Can only be seen",
    isCurrent && own && own !== "none" && actual === "none" && "Out of reach",
    !node.isEntity && level === undefined && `${reached.toLocaleString()} of ${count(node.entities.length, "thing")}`,
  ].filter(Boolean);
  const label = (
    <>
      <Icon path={guarded ? mdiShieldLockOutline : node.icon} size={20} />
      <span class="grow" title={node.selectors[0]}>
        <span class="truncate">{node.name}</span>
        {notes.length > 0 && <span class="truncate picker-note">{notes.join(" · ")}</span>}
      </span>
    </>
  );
  const hint = cannotLower ? "It is part of something that is controlled. Set that to See first." : undefined;
  return (
    <div class={`picker-line depth-${Math.max(depth, 0)} level-${level}`}>
      {depth >= 0 && node.children.length > 0 ? (
        <button type="button" class="picker-name" aria-expanded={open} onClick={() => onToggle(node.key)}>
          <Icon path={open ? mdiChevronDown : mdiChevronRight} size={20} />
          {label}
        </button>
      ) : (
        <div class={depth > 0 ? "picker-name leaf" : "picker-name"}>{label}</div>
      )}
      {node.selectors.length > 0 && (
        <span title={isShut ? `${above.from.name} is left out.` : hint}>
          <Segmented<Level>
            small
            label={node.key.includes("&") ? `${whereabouts(node)} ${node.name.toLowerCase()}` : node.name}
            value={level}
            options={[
              { value: "none", label: "None" },
              { value: "see", label: "See", disabled: isShut || (cannotLower && level !== "see") },
              {
                value: "control",
                label: "Control",
                disabled: isShut || (isBeyond && level !== "control"),
              },
            ]}
            onChange={(chosen) => onChoose(node, chosen)}
          />
        </span>
      )}
    </div>
  );
}
