import { api, type Schemas } from "../api/client";
import { useDebounced, useLoad, type Load } from "../kit";
import type { Grant, Level } from "./model";

/** What would bound the grant. With neither, it is the caller. */
export interface Bounds {
  keyId?: string;
  tenant?: string;
}

export type Preview = Schemas["GrantPreview"] & {
  /** The grant that this is the preview of. */
  grant: Grant;
  levels: Map<string, Level>;
};

/** Asks the real policy what a grant reaches, as it is edited. */
export function usePreview(edited: Grant, { keyId, tenant }: Bounds, listEntities = false): Load<Preview> {
  const text = useDebounced(JSON.stringify(edited), 80);
  return useLoad(
    async (signal) => {
      const grant = JSON.parse(text) as Grant;
      const body = { grant, key_id: keyId, tenant: tenant || undefined, list_entities: listEntities };
      const preview = await api.post("/grants/preview", { body, signal });
      const levels = new Map<string, Level>();
      for (const id of preview.see_ids ?? []) levels.set(id, "see");
      for (const id of preview.control_ids ?? []) levels.set(id, "control");
      return { ...preview, grant, levels };
    },
    [text, keyId, tenant, listEntities],
  );
}
