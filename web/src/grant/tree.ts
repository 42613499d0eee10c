import { mdiChip, mdiFloorPlan, mdiHomeOutline, mdiSofaOutline, mdiTagOutline } from "@mdi/js";
import type { Schemas } from "../api/client";
import { matcher } from "../kit";
import { deviceIcon } from "../live/icons";
import { entries, stated, wholeHome, withEntry, without, type Grant, type Level } from "./model";
import type { Places } from "./places";
import { domainOf, kindName } from "./words";

type Entity = Schemas["PlacedEntity"];

export interface Node {
  key: string;
  /** The first is the one that choosing a level writes. A heading has none. */
  selectors: string[];
  name: string;
  icon: string;
  parent?: Node;
  children: Node[];
  /** The entities at and below it. Those of a label or a device are not known here. */
  entities: Entity[];
  isEntity?: true;
  startsOpen?: true;
}

export interface Tree {
  home: Node;
  labels: Node[];
  devices: Node[];
}

const collator = new Intl.Collator(undefined, { numeric: true });
const byName = (a: Node, b: Node): number => collator.compare(a.name, b.name);

function node(selector: string, name: string, icon: string, children: Node[] = []): Node {
  const made: Node = { key: selector, selectors: [selector], name, icon, children, entities: [] };
  for (const child of children) child.parent = made;
  return Object.assign(made, { entities: children.flatMap((child) => child.entities) });
}

const heading = (from: Node): Node => Object.assign(from, { selectors: [] });

function grouped(entities: Entity[], keyOf: (entity: Entity) => string): Map<string, Entity[]> {
  const groups = new Map<string, Entity[]>();
  for (const entity of entities) {
    const key = keyOf(entity);
    if (!groups.get(key)?.push(entity)) groups.set(key, [entity]);
  }
  return groups;
}

/** Groups an area's entities by domain. No selector means "in no area", so there a domain is only a heading. */
function kinds(area: string, entities: Entity[] = []): Node[] {
  return Array.from(
    grouped(entities, ({ id }) => domainOf(id)),
    ([domain, members]) => {
      const icon = deviceIcon({ domain });
      const leaves = members.map((e): Node => ({ ...node(e.id, e.name, icon), entities: [e], isEntity: true }));
      const kind = node(`area:${area} & ${domain}.*`, kindName(domain), icon, leaves.sort(byName));
      return area ? kind : heading(kind);
    },
  ).sort(byName);
}

export function buildTree(places: Places): Tree {
  const byArea = grouped(places.entities, ({ area }) => (area && places.names.has(`area:${area}`) ? area : ""));
  const areasOn = (floor: string | undefined): Node[] =>
    places.areas
      .filter((area) => (places.names.has(`floor:${area.floor}`) ? area.floor : undefined) === floor)
      .map(({ id, name }) => node(`area:${id}`, name, mdiSofaOutline, kinds(id, byArea.get(id))));
  const open = { startsOpen: true } as const;
  const floors = places.floors.map(({ id, name }) =>
    Object.assign(node(`floor:${id}`, name, mdiFloorPlan, areasOn(id)), open),
  );
  const rest = byArea.has("")
    ? [heading(node("nowhere", "In no room", mdiSofaOutline, kinds("", byArea.get(""))))]
    : [];
  const home = node("*", "Whole home", mdiHomeOutline, [...floors, ...areasOn(undefined), ...rest]);
  return {
    home: Object.assign(home, open, { selectors: ["*", wholeHome] }),
    labels: places.labels.map(({ id, name }) => node(`label:${id}`, name, mdiTagOutline)),
    devices: places.devices.map(({ id, name }) => node(`device:${id}`, name || id, mdiChip)),
  };
}

function descendants(of: Node): Node[] {
  return of.children.flatMap((child) => [child, ...descendants(child)]);
}

function ancestors(of: Node): Node[] {
  return of.parent ? [of.parent, ...ancestors(of.parent)] : [];
}

/** The room that an entity or a kind is in, or else what sort of thing the node is. */
export function whereabouts(of: Node): string {
  const room = ancestors(of).find(({ key }) => /^area:\w+$/.test(key));
  return (
    room?.name ?? { area: "Room", floor: "Floor", label: "Label", device: "Device" }[of.key.split(":")[0] ?? ""] ?? ""
  );
}

/** Places come first, then kinds, entities and devices. */
export function searchTree(tree: Tree, search: string): Node[] {
  const matches = matcher(search);
  const rank = (n: Node): number => (n.isEntity ? 2 : Number(n.key.includes("&")));
  const placed = [...descendants(tree.home), ...tree.labels].sort((a, b) => rank(a) - rank(b));
  return [...placed, ...tree.devices].filter(
    (n) => n.selectors.length > 0 && matches(`${n.name} ${n.isEntity ? n.key : ""} ${n.parent ? whereabouts(n) : ""}`),
  );
}

/** What the nodes above say of a node, and which of them says it. */
export function inherited(grant: Grant, of: Node): { level: Level; from: Node } | undefined {
  const said = ancestors(of).map((from) => ({ level: stated(grant, from.selectors), from }));
  for (const level of ["none", "control", "see"] as const) {
    const found = said.find((it) => it.level === level);
    if (found) return { level, from: found.from };
  }
  return undefined;
}

/** Whether a label, a device or a pattern gives things, which may be anywhere in the tree. */
export function reachesAcross(grant: Grant): boolean {
  const isNode = /^(\w+\.\w+|floor:\w+|area:\w+( & \w+\.\*)?)$/;
  return [...entries(grant, "read"), ...entries(grant, "control")].some((entry) => !isNode.test(entry));
}

/** Changes only the node's own entries and, to close it, those that open something below it. Every other stays. */
export function choose(grant: Grant, of: Node, level: Level): Grant {
  const [selector = ""] = of.selectors;
  const above = inherited(grant, of)?.level;
  const cleared = without(grant, ["read", "control", "deny"], of.selectors);
  if (level !== "none") {
    // Control from above passes the guarded by, so they have to be named. A part of a lock is named only by its id.
    const names = (e: Entity): boolean => Boolean(e.guarded && (of.isEntity ?? !e.shares_device));
    const isGiven = above === level && (level === "see" || !of.entities.some(names));
    return isGiven ? cleared : withEntry(cleared, level === "see" ? "read" : "control", selector);
  }
  const below = descendants(of).flatMap(({ selectors }) => selectors);
  const closed = without(cleared, ["read", "control"], below);
  // To deny the whole home would leave nothing that could be picked afterwards.
  if (of.selectors.includes(wholeHome)) {
    return without(closed, ["read", "control"], [...entries(closed, "read"), ...entries(closed, "control")]);
  }
  // If there was nothing to take away, it is reached by a label or a pattern.
  const isStillOpen = above !== undefined || JSON.stringify(closed) === JSON.stringify(grant);
  return isStillOpen || (of.entities.length > 0 && reachesAcross(closed))
    ? withEntry(closed, "deny", selector)
    : closed;
}
