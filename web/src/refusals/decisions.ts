import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { without, type Grant, type List } from "../grant/model";
import { toast, type Load } from "../kit";
import type { Refusal } from "./words";

/** A refusal that has been allowed keeps its row, so that no other moves, and so that it can be undone. */
export type Item = Refusal & { added?: Schemas["Allowance"][] };

export interface Decisions {
  /** Oldest first, so that a repeat moves no button from under the pointer. */
  items: Item[];
  allow: (item: Item) => Promise<void>;
  undo: (item: Item) => Promise<void>;
  dismiss: (item: Item) => Promise<void>;
}

const pathOf = ({ key_id, id }: Item): { key_id: string; refusal: string } => ({ key_id, refusal: id });

export function useDecisions(refusals: Load<Refusal[]>, onChanged: () => void): Decisions {
  const [allowed, setAllowed] = useState<{ item: Item; among: Refusal[] | undefined }[]>([]);
  const listed = refusals.data ?? [];
  // One that a later list has again has been taken away elsewhere.
  const standing = allowed
    .filter(({ item, among }) => among === refusals.data || !listed.some(({ id }) => id === item.id))
    .map(({ item }) => item);
  const items = [...standing, ...listed.filter(({ id }) => !standing.some((item) => item.id === id))];
  const others = (item: Item): typeof allowed => allowed.filter((other) => other.item.id !== item.id);

  async function thenReload(work: Promise<unknown>): Promise<void> {
    try {
      await work;
    } finally {
      refusals.reload();
      onChanged();
    }
  }
  async function allow(item: Item): Promise<void> {
    const { added } = await api.post("/api-tokens/{key_id}/refusals/{refusal}/allow", { path: pathOf(item) });
    const entry = { item: { ...item, added }, among: refusals.data };
    setAllowed((was) => [...was.filter((other) => other.item.id !== item.id), entry]);
  }
  async function undo(item: Item): Promise<void> {
    await takeBack(item.key_id, item.added ?? []);
    setAllowed(others(item));
    toast("Undone.");
  }
  return {
    items: items.toSorted((a, b) => Date.parse(a.first_time) - Date.parse(b.first_time) || a.id.localeCompare(b.id)),
    allow: (item) => thenReload(allow(item)),
    undo: (item) => thenReload(undo(item)),
    dismiss: (item) => thenReload(api.delete("/api-tokens/{key_id}/refusals/{refusal}", { path: pathOf(item) })),
  };
}

/** Takes entries out of the token as it is now, so that what else has changed stays. */
async function takeBack(key_id: string, added: Schemas["Allowance"][]): Promise<void> {
  const path = { key_id };
  const { data: token, tag } = await api.tagged("/api-tokens/{key_id}", { path });
  const unwanted = added.flatMap(({ kind, value }) => (kind === "scopes" ? value.split(",") : []));
  const grant = added.reduce<Grant>((rest, { kind, value }) => without(rest, [kind as List], [value]), token.grant);
  const scopes = unwanted.length > 0 ? token.scopes.filter((scope) => !unwanted.includes(scope)) : undefined;
  await api.patch("/api-tokens/{key_id}", { path, body: { grant, scopes }, ifMatch: tag });
}
