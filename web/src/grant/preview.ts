import { api, type Schemas } from "../api/client";
import { isAdmin } from "../api/session";
import { useDebounced, useLoad, type Load } from "../kit";
import { wholeHome, type Grant, type Level } from "./model";

/** What would bound the grant. With neither, it is the caller. */
export interface Bounds {
  keyId?: string;
  tenant?: string;
  /** The tenant whose own grant it is. That bounds nothing, but its rules for deleted places stay valid. */
  forTenant?: string;
}

export type Preview = Schemas["GrantPreview"] & {
  /** The grant that this is the preview of. */
  grant: Grant;
  levels: Map<string, Level>;
};

export async function loadPreview(
  grant: Grant,
  bounds: Bounds,
  listEntities: boolean,
  signal?: AbortSignal,
): Promise<Preview> {
  const body = {
    grant,
    key_id: bounds.keyId,
    tenant: bounds.tenant || undefined,
    for_tenant: bounds.forTenant,
    list_entities: listEntities,
  };
  const preview = await api.post("/grants/preview", { body, signal });
  const levels = new Map<string, Level>();
  for (const id of preview.see_ids ?? []) levels.set(id, "see");
  for (const id of preview.control_ids ?? []) levels.set(id, "control");
  return { ...preview, grant, levels };
}

/** Asks the real policy what a grant reaches, as it is edited. */
export function usePreview(edited: Grant, bounds: Bounds, listEntities = false): Load<Preview> {
  const text = useDebounced(JSON.stringify(edited), 80);
  return useLoad(
    (signal) => loadPreview(JSON.parse(text) as Grant, bounds, listEntities, signal),
    [text, bounds.keyId, bounds.tenant, bounds.forTenant, listEntities],
  );
}

/** The most that the caller can give. It is not asked for an admin, who can give all. */
export function useCeiling(bounds: Bounds): Preview | undefined {
  const all = { control: [wholeHome] };
  return useLoad(
    async (signal) => (isAdmin() ? undefined : loadPreview(all, bounds, true, signal)),
    [bounds.keyId, bounds.tenant],
  ).data;
}
