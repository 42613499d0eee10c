import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api } from "../api/client";
import { ApiError } from "../api/error";
import { useEdit } from "../edit/useEdit";
import { Checkbox, FormDialog, Notice, SelectField, TextArea, TextField, useLoad } from "../kit";
import {
  bodyOf,
  changeOf,
  draftOf,
  freeSlug,
  issuerOf,
  packed,
  unpacked,
  words,
  type Draft,
  type Provider,
  type TextName,
} from "./providerDraft";
import { Mappings } from "./ProviderMappings";

const kinds = [
  { value: "oidc", label: "Any OpenID Connect provider", holds: "Names at the provider" },
  { value: "google", label: "Google", holds: "Email addresses, or hd: and a Workspace domain" },
  { value: "apple", label: "Apple", holds: "Email addresses" },
  { value: "github", label: "GitHub", holds: "Logins, org:name or team:org/name" },
] as const;

interface ProviderDialogProps {
  /** Missing for a new one. */
  provider: Provider | undefined;
  others: Provider[];
  onSaved: () => void;
  onClose: () => void;
}

export function ProviderDialog({ provider, others, onSaved, onClose }: ProviderDialogProps): VNode {
  const [kind, setKind] = useState(provider?.kind ?? "oidc");
  const [edits, setEdits] = useState<Partial<Draft>>({});
  const [first] = useState(provider);
  const draft = { ...draftOf(first, kind), ...edits };
  const set = (change: Partial<Draft>): void => setEdits((was) => ({ ...was, ...change }));
  const field = (name: TextName) => ({ name, value: draft[name], onChange: (value: string) => set({ [name]: value }) });
  const tick = (name: "groups_give_roles" | "admit_guests" | "disabled") => ({
    checked: draft[name],
    onChange: (checked: boolean) => set({ [name]: checked }),
  });

  const address = useLoad((signal) => api.get("/address", { signal }), []).data;
  const [origin, setOrigin] = useState<string>();
  const asksOrigin = !provider && !!address && address.source !== "public_url";
  // They stay as they were, so that a second press after a lost reply asks for the same.
  const [taken] = useState(others.map(({ slug }) => slug));

  async function create(): Promise<void> {
    const slug = freeSlug(kind === "oidc" ? draft.name : kind, taken);
    const body = { ...bodyOf(draft, kind), kind, slug };
    if (asksOrigin) body.redirect_uri = `${new URL(origin ?? address.url).origin}/api/v1/auth/oauth/${slug}/callback`;
    await api.post("/auth/providers", { body }).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.status === 409)) throw error;
      throw new Error("A provider of this name has just been added. Close this to see it.");
    });
  }

  const [issuer, setIssuer] = useState(provider?.discovery_url ?? "");
  const [accepted, setAccepted] = useState(false);
  const moves = !!provider && issuerOf(draft.discovery_url) !== issuerOf(issuer);
  const path = { slug: provider?.slug ?? "" };
  const edit = useEdit<Provider | undefined, Draft, Provider | undefined>({
    thing: provider,
    async read() {
      const latest = await api.tagged("/auth/providers/{slug}", { path });
      setIssuer(latest.data.discovery_url ?? "");
      return latest;
    },
    draftOf: (thing) => draftOf(thing),
    words,
    write: async (latest, both, ifMatch) =>
      latest && api.patch("/auth/providers/{slug}", { path, ifMatch, body: changeOf(latest, both) }),
  });

  async function save(): Promise<void> {
    if (moves && !accepted)
      throw new Error("Nothing is saved yet. Read what another issuer does, and tick the box below it.");
    await (provider ? edit(draft, setEdits) : create());
    onSaved();
  }
  const kept = moves ? "Give it again, since it goes to another server." : "Leave it empty to keep the present one.";
  const secret = { hint: provider?.has_secret ? kept : undefined, ...field("client_secret") };
  const holds = `${kinds.find(({ value }) => value === kind)?.holds}, with commas between.`;
  return (
    <FormDialog
      title={provider?.name ?? "Add a provider"}
      submit={provider ? "Save" : "Add"}
      unsaved={draft.tenants.length !== (first?.tenants.length ?? 0)}
      onSubmit={save}
      onClose={onClose}
    >
      {!provider && <SelectField label="Kind" name="kind" options={kinds} value={kind} onChange={setKind} />}
      <TextField label="Name" hint="Shown on the sign-in button." required={kind === "oidc"} {...field("name")} />
      {kind === "oidc" && <TextField label="Issuer or discovery URL" type="url" required {...field("discovery_url")} />}
      {moves && (
        <>
          <Notice tone="warning" title="Another issuer means other people">
            Everyone who came through {provider.name} is signed out, and loses the tenants that it gave. The accounts
            that it made become guests, admins too. Whoever signs in at the new issuer gets a new account.
          </Notice>
          <Checkbox label="Change the issuer all the same" checked={accepted} onChange={setAccepted} />
        </>
      )}
      <TextField label="Client id" verbatim required autocomplete="off" {...field("client_id")} />
      {kind === "apple" ? (
        <>
          <TextField label="Team id" verbatim required {...field("apple_team_id")} />
          <TextField label="Key id" verbatim required {...field("apple_key_id")} />
          <TextArea label="Private key (.p8)" mono {...secret} />
        </>
      ) : (
        <TextField label="Client secret" type="password" autocomplete="new-password" {...secret} />
      )}
      {asksOrigin && (
        <TextField
          label="Latchkey’s address"
          name="redirect_uri"
          type="url"
          required
          hint="Where people’s browsers reach Latchkey. The provider sends them back there."
          value={origin ?? address.url}
          onChange={setOrigin}
        />
      )}
      <TextField label="Who is an admin" verbatim hint={holds} {...field("roles.admin")} />
      <TextField label="Who controls the whole home" verbatim {...field("roles.operator")} />
      <TextField label="Who only sees it" verbatim {...field("roles.member")} />
      {kind === "oidc" && (
        <Checkbox
          label="Groups count too"
          hint="A name above may be a role or a group. Turn it off if people can name groups there themselves."
          {...tick("groups_give_roles")}
        />
      )}
      <Mappings mappings={draft.tenants.map(unpacked)} onChange={(list) => set({ tenants: list.map(packed) })} />
      <Checkbox
        label="Let everyone else in as a guest"
        hint="A guest sees nothing until a tenant shares it."
        {...tick("admit_guests")}
      />
      {provider && <Checkbox label="Turned off" hint="Signs out those who came this way." {...tick("disabled")} />}
      <details>
        <summary>More settings</summary>
        <div class="stack">
          {kind === "oidc" && <TextField label="Roles claim" placeholder="roles" verbatim {...field("roles_claim")} />}
          {kind === "oidc" && (
            <TextField label="Groups claim" placeholder="groups" verbatim {...field("groups_claim")} />
          )}
          <TextField label="Scopes" verbatim hint="Empty for the usual ones." {...field("scopes")} />
          {!asksOrigin && (
            <TextField
              label="Redirect address"
              type="url"
              hint="Empty to take it from the setting public_url."
              {...field("redirect_uri")}
            />
          )}
        </div>
      </details>
    </FormDialog>
  );
}
