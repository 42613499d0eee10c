import { mdiClose } from "@mdi/js";
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button, IconButton } from "./Button";
import { Form } from "./Field";
import { useAction } from "./hooks";
import { discarding, leave, useHold, type Hold } from "./leave";
import { Overlay } from "./Overlay";

interface DialogProps extends Hold {
  title: string;
  wide?: boolean;
  onClose: () => void;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is rendered. Put its buttons last, in a div of the class "actions". */
export function Dialog({ title, wide, children, ...hold }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing gives the focus back to what had it.
    return () => element?.close();
  }, []);

  useHold(hold);
  const dismiss = (): void => leave(hold.onClose, [hold]);

  function cancel(event: Event): void {
    if (event.target !== dialog.current) return;
    event.preventDefault();
    dismiss();
  }
  // A browser lets only the first Escape be refused.
  const reopen = (): void => void (dialog.current?.isConnected && !dialog.current.open && dialog.current.showModal());
  return (
    <dialog
      ref={dialog}
      class={wide ? "dialog wide" : "dialog"}
      aria-labelledby={id}
      onCancel={cancel}
      onClose={reopen}
    >
      <div class="dialog-head">
        <h2 id={id}>{title}</h2>
        <IconButton icon={mdiClose} label="Close the dialog" onClick={dismiss} />
      </div>
      <div class="dialog-body stack">{children}</div>
      <Overlay />
    </dialog>
  );
}

/** A dialog's Cancel, which asks first as closing it does. */
export function CancelButton(hold: Hold & { onClose: () => void }): VNode {
  return (
    <Button kind="plain" onClick={() => leave(hold.onClose, [hold])}>
      Cancel
    </Button>
  );
}

export function DiscardQuestion(): VNode | undefined {
  const go = discarding.value;
  const close = (): void => void (discarding.value = undefined);
  return (
    go && (
      <Dialog title="Discard your changes?" onClose={close}>
        <p>They have not been saved.</p>
        <div class="actions">
          <Button kind="plain" onClick={close}>
            Keep editing
          </Button>
          <Button kind="danger" onClick={() => (close(), go())}>
            Discard
          </Button>
        </div>
      </Dialog>
    )
  );
}

/** Shows what has just been made, such as a secret. */
export function ResultDialog({ children, ...dialog }: DialogProps): VNode {
  return (
    <Dialog {...dialog}>
      {children}
      <div class="actions">
        <Button kind="primary" onClick={dialog.onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}

interface FormDialogProps extends DialogProps {
  /** The button's words, such as "Save". */
  submit: string;
  danger?: boolean;
  /** If it throws, the dialog stays and shows why. */
  onSubmit: () => Promise<unknown>;
}

/** It counts as unsaved once one of its fields is edited. Pass unsaved for work that is in no field. */
export function FormDialog({
  title,
  submit,
  danger,
  wide,
  unsaved,
  onSubmit,
  onClose,
  children,
}: FormDialogProps): VNode {
  const action = useAction(onSubmit);
  const [edited, setEdited] = useState(false);
  const hold = { unsaved: unsaved || edited, busy: action.busy, onClose };
  return (
    <Dialog title={title} wide={wide} {...hold}>
      <Form action={action} onEdit={() => setEdited(true)}>
        {children}
        <div class="actions">
          <CancelButton {...hold} />
          <Button kind={danger ? "danger" : "primary"} type="submit" busy={action.busy}>
            {submit}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

interface ConfirmProps extends Omit<FormDialogProps, "submit" | "onSubmit"> {
  confirm: string;
  onConfirm: () => Promise<unknown>;
}

/** A FormDialog that only asks, and closes once the work is done. */
export function Confirm({ confirm, onConfirm, children, ...rest }: ConfirmProps): VNode {
  return (
    <FormDialog {...rest} submit={confirm} onSubmit={() => onConfirm().then(rest.onClose)}>
      <div>{children}</div>
    </FormDialog>
  );
}
