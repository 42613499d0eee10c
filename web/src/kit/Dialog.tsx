import { mdiClose } from "@mdi/js";
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Button, IconButton } from "./Button";
import { Form } from "./Field";
import { useAction } from "./hooks";
import { Toasts } from "./Toast";

interface DialogProps {
  title: string;
  wide?: boolean;
  onClose: () => void;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is rendered. Put its buttons last, in a div of the class "actions". */
export function Dialog({ title, wide, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing gives the focus back to what had it.
    return () => element?.close();
  }, []);

  function cancel(event: Event): void {
    if (event.target !== dialog.current) return;
    event.preventDefault();
    onClose();
  }
  return (
    <dialog ref={dialog} class={wide ? "dialog wide" : "dialog"} aria-labelledby={id} onCancel={cancel}>
      <div class="dialog-head">
        <h2 id={id}>{title}</h2>
        <IconButton icon={mdiClose} label="Close the dialog" onClick={onClose} />
      </div>
      <div class="dialog-body stack">{children}</div>
      <Toasts />
    </dialog>
  );
}

interface ConfirmProps {
  title: string;
  /** The button's words, such as "Revoke". */
  confirm: string;
  danger?: boolean;
  /** If it throws, the dialog stays and shows why. */
  onConfirm: () => Promise<unknown>;
  onClose: () => void;
  children: ComponentChildren;
}

export function Confirm({ title, confirm, danger, onConfirm, onClose, children }: ConfirmProps): VNode {
  const action = useAction(async () => {
    await onConfirm();
    onClose();
  });
  return (
    <Dialog title={title} onClose={onClose}>
      <Form action={action}>
        <div>{children}</div>
        <div class="actions">
          <Button kind="plain" onClick={onClose}>
            Cancel
          </Button>
          <Button kind={danger ? "danger" : "primary"} type="submit" busy={action.busy}>
            {confirm}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
