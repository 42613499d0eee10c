import { useRef } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { isLost } from "../api/once";
import { changesTo, differs, requestFor, type Draft } from "./draft";

type Issued = Schemas["IssuedToken"];

/** Returns a function that makes one token however often it is called, even if a reply is lost and the draft then edited. */
export function useCreate(preset?: string): (draft: Draft) => Promise<Issued> {
  /** The draft that may have been made already. Sending it again makes nothing more, and gets its secret. */
  const sent = useRef<Draft | undefined>(undefined);
  const made = useRef<Issued | undefined>(undefined);
  return async function create(draft): Promise<Issued> {
    const first = (sent.current ??= draft);
    let issued: Issued;
    try {
      issued = made.current ??= await api.post("/api-tokens", { body: requestFor(first, preset) });
    } catch (error) {
      if (isLost(error)) throw error;
      sent.current = undefined;
      if (differs(first, draft)) return create(draft);
      throw error;
    }
    if (!differs(first, draft)) return issued;
    const path = { key_id: issued.token.key_id };
    if (first.tenant !== draft.tenant) {
      await api.delete("/api-tokens/{key_id}", { path });
      sent.current = made.current = undefined;
      return create(draft);
    }
    const token = await api.patch("/api-tokens/{key_id}", { path, body: changesTo(issued.token, draft) });
    return { ...issued, token, warnings: token.warnings };
  };
}
