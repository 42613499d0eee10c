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

export function FormDialog({ title, submit, danger, wide, onSubmit, onClose, children }: FormDialogProps): VNode {
  const action = useAction(onSubmit);
  return (
    <Dialog title={title} wide={wide} onClose={onClose}>
      <Form action={action}>
        {children}
        <div class="actions">
          <Button kind="plain" onClick={onClose}>
            Cancel
          </Button>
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
