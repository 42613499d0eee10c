import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { FormDialog, ResultDialog, SelectField } from "../kit";
import type { Token } from "./draft";
import { guest } from "./presets";
import { Secret } from "./Secret";

const graces = [
  { value: "0", label: "At once" },
  { value: "3600", label: "In an hour" },
  { value: "86400", label: "In a day" },
  { value: "604800", label: "In a week" },
];

export function Rotate(props: { token: Token; onRotated: () => void; onClose: () => void }): VNode {
  const { token, onRotated, onClose } = props;
  const [grace, setGrace] = useState("0");
  const [issued, setIssued] = useState<Schemas["IssuedToken"]>();
  async function rotate(): Promise<void> {
    const [path, body] = [{ key_id: token.key_id }, { grace_seconds: Number(grace) }];
    setIssued(await api.post("/api-tokens/{key_id}/rotate", { path, body }));
    onRotated();
  }
  const thing = token.preset === guest ? "link" : "secret";
  return issued ? (
    <ResultDialog key="made" title={`The new ${thing} for ${token.name}`} wide onClose={onClose}>
      <Secret issued={issued} />
    </ResultDialog>
  ) : (
    <FormDialog title={`Replace the ${thing}?`} submit="Replace" onSubmit={rotate} onClose={onClose}>
      <p>Do this if it was lost or has leaked. All else stays as it is.</p>
      <SelectField label={`The old ${thing} stops working`} value={grace} options={graces} onChange={setGrace} />
    </FormDialog>
  );
}
