import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { GrantEditor } from "../grant/GrantEditor";
import { isEmpty } from "../grant/model";
import { Button, Form, TextField, useAction, useHold } from "../kit";
import { differs, type Draft } from "./draft";
import { Expiry, Limits, TimeField } from "./Limits";
import "./tokens.css";

interface TokenFormProps {
  initial: Draft;
  /** The token that is edited, if it exists. */
  keyId?: string;
  /** A guest pass has a start, and must have an end. */
  isPass?: boolean;
  /** An empty grant is a slip, where no app will ask for more later. */
  mustPick?: boolean;
  /** Both of its buttons answer an app and leave the panel, so nothing asks before it is left. */
  isAnswer?: boolean;
  submit: string;
  onSubmit: (draft: Draft, setDraft: (draft: Draft) => void) => Promise<unknown>;
  /** The button that leaves without saving. */
  cancel: ComponentChildren;
}

const nothingPicked = new Error("Nothing is picked yet. Choose See or Control on a room.");

/** All that the maker of a token chooses. */
export function TokenForm(props: TokenFormProps): VNode {
  const { keyId, isPass, mustPick, isAnswer, submit, onSubmit, cancel } = props;
  const [initial] = useState(props.initial);
  const [draft, setDraft] = useState(initial);
  const action = useAction(async () => {
    if (mustPick && isEmpty(draft.grant)) throw nothingPicked;
    await onSubmit(draft, setDraft);
  });
  useHold(isAnswer ? {} : { unsaved: differs(draft, initial), busy: action.busy });
  const onChange = (change: Partial<Draft>): void => setDraft((was) => ({ ...was, ...change }));
  const isMended = action.error === nothingPicked && !isEmpty(draft.grant);
  return (
    <Form action={isMended ? { ...action, error: undefined } : action}>
      <div class="columns token-basics">
        <TextField
          label={isPass ? "Who it is for" : "Name"}
          name="name"
          required
          maxLength={100}
          autocomplete="off"
          value={draft.name}
          onChange={(name) => onChange({ name })}
        />
        {isPass ? (
          <>
            <TimeField label="Starts" field="notBefore" hint="Leave empty to start at once." {...{ draft, onChange }} />
            <TimeField label="Ends" field="expiresAt" required {...{ draft, onChange }} />
          </>
        ) : (
          <Expiry {...{ draft, onChange }} />
        )}
      </div>
      <GrantEditor grant={draft.grant} keyId={keyId} tenant={draft.tenant} onChange={(grant) => onChange({ grant })} />
      <Limits {...{ draft, onChange }} isNew={!keyId} hasStart={isPass} />
      <div class="actions token-actions">
        {cancel}
        <Button kind="primary" type="submit" busy={action.busy}>
          {submit}
        </Button>
      </div>
    </Form>
  );
}
