import { mdiDeleteOutline, mdiPencilOutline, mdiPlus, mdiShieldAccountOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { Badge, Button, Card, Confirm, CopyText, Empty, IconButton, Loaded, Notice, useAction, useLoad } from "../kit";
import { messageOf } from "../api/error";
import { ProviderDialog } from "./ProviderDialog";

type Provider = Schemas["IdentityProvider"];

export function Providers(): VNode {
  const providers = useLoad((signal) => api.all("/auth/providers", { signal }), []);
  const [open, setOpen] = useState<{ edit: Provider | undefined } | { remove: Provider }>();
  const [saves, setSaves] = useState(0);
  const close = (): void => setOpen(undefined);
  const saved = (): void => (close(), setSaves(saves + 1), providers.reload());
  return (
    <>
      <Card
        flush
        title="Identity providers"
        intro="Let people sign in with an account that they already have."
        actions={
          <Button kind="primary" icon={mdiPlus} onClick={() => setOpen({ edit: undefined })}>
            Add provider
          </Button>
        }
      >
        <Loaded load={providers}>
          {(list) => list.length === 0 && <Empty icon={mdiShieldAccountOutline} title="No providers" />}
        </Loaded>
      </Card>
      {providers.data?.map((provider) => (
        <ProviderCard
          // A test speaks only of the settings that it tried.
          key={JSON.stringify([provider, saves])}
          provider={provider}
          onEdit={() => setOpen({ edit: provider })}
          onRemove={() => setOpen({ remove: provider })}
        />
      ))}
      {open && "edit" in open && (
        <ProviderDialog provider={open.edit} others={providers.data ?? []} onSaved={saved} onClose={close} />
      )}
      {open && "remove" in open && (
        <Confirm
          danger
          title={`Delete ${open.remove.name}?`}
          confirm="Delete"
          onConfirm={() =>
            api.delete("/auth/providers/{slug}", { path: { slug: open.remove.slug } }).then(providers.reload)
          }
          onClose={close}
        >
          Nobody can sign in there any more, and those who did are signed out. The accounts that it made become guests,
          and its groups leave their tenants.
        </Confirm>
      )}
    </>
  );
}

interface ProviderCardProps {
  provider: Provider;
  onEdit: () => void;
  onRemove: () => void;
}

function ProviderCard({ provider, onEdit, onRemove }: ProviderCardProps): VNode {
  const { slug, name, callback_url, signed_out_url } = provider;
  const [result, setResult] = useState<Schemas["ProviderTest"]>();
  const test = useAction(async () => setResult(await api.post("/auth/providers/{slug}/test", { path: { slug } })));
  const problem = test.error ? messageOf(test.error) : (result?.problem ?? provider.problem);
  return (
    <Card
      title={name}
      intro={provider.discovery_url ?? undefined}
      actions={
        <div class="cluster">
          {provider.disabled && <Badge tone="warning">Off</Badge>}
          {provider.read_only && <Badge>From the settings</Badge>}
          <Button small busy={test.busy} onClick={test.run}>
            Test
          </Button>
          {!provider.read_only && <IconButton icon={mdiPencilOutline} label={`Edit ${name}`} onClick={onEdit} />}
          {!provider.read_only && <IconButton icon={mdiDeleteOutline} label={`Delete ${name}`} onClick={onRemove} />}
        </div>
      }
    >
      {problem ? (
        <Notice tone="danger">{problem}</Notice>
      ) : (
        result?.ok && <Notice tone="success">The provider answers.</Notice>
      )}
      {provider.ended_tenants.map(({ group, tenant }) => (
        <Notice key={`${group}=${tenant}`} tone="warning">
          The group “{group}” joins no tenant, since {tenant} was deleted. Take it out of the setting
          oidc_group_tenants, and restart. You can then add it anew.
        </Notice>
      ))}
      {callback_url && (
        <div class="stack tight">
          <span class="muted">Register this redirect address at the provider:</span>
          <CopyText text={callback_url} what="the redirect address" />
        </div>
      )}
      {signed_out_url && provider.kind === "oidc" && (
        <div class="stack tight">
          <span class="muted">And this sign-out address, which it may call the post-logout redirect:</span>
          <CopyText text={signed_out_url} what="the sign-out address" />
        </div>
      )}
    </Card>
  );
}
