import { mdiDeleteOutline, mdiPlus, mdiWebhook } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { Button, Card, Confirm, Empty, FormDialog, IconButton, Loaded, Row, TextField, Time, useLoad } from "../kit";
import { publicLink, SecretDialog } from "./parts";

type Open = "add" | { remove: Schemas["Webhook"] } | { secrets: Record<string, string> };

export function Webhooks(): VNode {
  const webhooks = useLoad((signal) => api.all("/webhook-ids", { signal }), []);
  const [open, setOpen] = useState<Open>();
  const close = (): void => setOpen(undefined);

  async function add(body: Schemas["NewWebhook"]): Promise<void> {
    const { webhook_id, path } = await api.post("/webhook-ids", { body });
    setOpen({ secrets: { Address: await publicLink(path.slice(1)), "Webhook id": webhook_id } });
    webhooks.reload();
  }
  return (
    <Card
      flush
      title="Webhooks"
      intro="Only the webhooks listed here reach Home Assistant. Their senders need no token."
      actions={
        <Button kind="primary" icon={mdiPlus} onClick={() => setOpen("add")}>
          Add webhook
        </Button>
      }
    >
      <Loaded load={webhooks}>
        {(list) =>
          list.length === 0 ? (
            <Empty icon={mdiWebhook} title="No webhooks" />
          ) : (
            list.map((webhook) => (
              <Row
                key={webhook.id}
                icon={mdiWebhook}
                tone="info"
                title={webhook.name}
                detail={
                  <>
                    Added <Time at={webhook.created_at} />
                  </>
                }
              >
                <IconButton
                  icon={mdiDeleteOutline}
                  label={`Remove ${webhook.name}`}
                  onClick={() => setOpen({ remove: webhook })}
                />
              </Row>
            ))
          )
        }
      </Loaded>
      {open === "add" && <WebhookDialog onAdd={add} onClose={close} />}
      {typeof open === "object" && "secrets" in open && (
        <SecretDialog title="The webhook is listed" secrets={open.secrets} onClose={close}>
          Give the address to the sender, and put the id in an automation's webhook trigger.
        </SecretDialog>
      )}
      {typeof open === "object" && "remove" in open && (
        <Confirm
          danger
          title={`Remove ${open.remove.name}?`}
          confirm="Remove"
          onConfirm={() => api.delete("/webhook-ids/{id}", { path: { id: open.remove.id } }).then(webhooks.reload)}
          onClose={close}
        >
          Its calls no longer reach Home Assistant through Latchkey. The sender is not told.
        </Confirm>
      )}
    </Card>
  );
}

function WebhookDialog({
  onAdd,
  onClose,
}: {
  onAdd: (body: Schemas["NewWebhook"]) => Promise<void>;
  onClose: () => void;
}): VNode {
  const [name, setName] = useState("");
  const [id, setID] = useState("");
  return (
    <FormDialog
      title="Add a webhook"
      submit="Add"
      onSubmit={() => onAdd({ name, webhook_id: id.trim() || undefined })}
      onClose={onClose}
    >
      <TextField label="Name" name="name" placeholder="Doorbell" required value={name} onChange={setName} />
      <TextField
        label="Webhook id"
        name="webhook_id"
        autocomplete="off"
        verbatim
        hint="From the automation's trigger, or empty to have one made. Home Assistant takes each call for a local one."
        value={id}
        onChange={setID}
      />
    </FormDialog>
  );
}
