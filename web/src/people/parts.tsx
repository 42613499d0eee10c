import type { ComponentChildren, VNode } from "preact";
import { basePath, underIngress } from "../api/base";
import { api } from "../api/client";
import { CopyText, ResultDialog } from "../kit";

interface SecretDialogProps {
  title: string;
  /** Each is shown under its name. */
  secrets: Record<string, string>;
  onClose: () => void;
  children: ComponentChildren;
}

export function SecretDialog({ title, secrets, onClose, children }: SecretDialogProps): VNode {
  return (
    <ResultDialog title={title} onClose={onClose}>
      <p>{children} It is shown only now.</p>
      {Object.entries(secrets).map(([name, text]) => (
        <div key={name} class="stack tight">
          <strong>{name}</strong>
          <CopyText text={text} what={`the ${name.toLowerCase()}`} />
        </div>
      ))}
    </ResultDialog>
  );
}

/** Where others reach a path of Latchkey. That is never under ingress, whose address works only for its viewer. */
export async function publicLink(path: string): Promise<string> {
  return underIngress ? `${(await api.get("/address")).url}/${path}` : location.origin + basePath + path;
}
