import { mdiClose, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { Button, Checkbox, FormDialog, IconButton, SelectField, TextArea, TextField, useLoad } from "../kit";
import { memberRoles, type MemberRole } from "./roles";

type Provider = Schemas["IdentityProvider"];
type Mapping = Schemas["ProviderTenant"];

const kinds = [
  { value: "oidc", label: "Any OpenID Connect provider", holds: "Role names at the provider" },
  { value: "google", label: "Google", holds: "Email addresses, or hd: and a Workspace domain" },
  { value: "apple", label: "Apple", holds: "Email addresses" },
  { value: "github", label: "GitHub", holds: "Logins, org:name or team:org/name" },
] as const;

/** The fields that are typed, by their names in the API. */
function textsOf(provider: Provider | undefined, kind: Provider["kind"]) {
  const roles =
    provider?.roles ?? (kind === "oidc" ? { admin: ["admin"], operator: ["operator"], member: ["member"] } : {});
  return {
    name: provider?.name ?? "",
    discovery_url: provider?.discovery_url ?? "",
    client_id: provider?.client_id ?? "",
    client_secret: "",
    apple_team_id: provider?.apple_team_id ?? "",
    apple_key_id: provider?.apple_key_id ?? "",
    roles_claim: provider?.roles_claim ?? "",
    groups_claim: provider?.groups_claim ?? "",
    redirect_uri: provider?.redirect_uri ?? "",
    scopes: provider?.scopes.join(" ") ?? "",
    "roles.admin": roles.admin?.join(", ") ?? "",
    "roles.operator": roles.operator?.join(", ") ?? "",
    "roles.member": roles.member?.join(", ") ?? "",
  };
}

type Texts = ReturnType<typeof textsOf>;

const items = (text: string, separator = /,/): string[] =>
  text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);

function bodyOf(texts: Texts, kind: Provider["kind"]): Schemas["ProviderChange"] {
  const orNull = (name: keyof Texts): string | null => texts[name].trim() || null;
  return {
    name: orNull("name"),
    client_id: orNull("client_id"),
    client_secret: orNull("client_secret") ?? undefined,
    redirect_uri: orNull("redirect_uri"),
    scopes: items(texts.scopes, /[\s,]/),
    roles: {
      admin: items(texts["roles.admin"]),
      operator: items(texts["roles.operator"]),
      member: items(texts["roles.member"]),
    },
    ...(kind === "oidc" && {
      discovery_url: orNull("discovery_url"),
      roles_claim: orNull("roles_claim"),
      groups_claim: orNull("groups_claim"),
    }),
    ...(kind === "apple" && { apple_team_id: orNull("apple_team_id"), apple_key_id: orNull("apple_key_id") }),
  };
}

interface ProviderDialogProps {
  /** Missing for a new one. */
  provider: Provider | undefined;
  onSaved: () => void;
  onClose: () => void;
}

export function ProviderDialog({ provider, onSaved, onClose }: ProviderDialogProps): VNode {
  const [kind, setKind] = useState(provider?.kind ?? "oidc");
  const [edits, setEdits] = useState<Partial<Texts>>({});
  const [tenants, setTenants] = useState(provider?.tenants ?? []);
  const [admitGuests, setAdmitGuests] = useState(provider?.admit_guests ?? false);
  const [disabled, setDisabled] = useState(provider?.disabled ?? false);
  const texts = { ...textsOf(provider, kind), ...edits };
  const field = (name: keyof Texts) => ({
    name,
    value: texts[name],
    onChange: (value: string) => setEdits((was) => ({ ...was, [name]: value })),
  });

  async function save(): Promise<void> {
    const body = { ...bodyOf(texts, kind), tenants, admit_guests: admitGuests, disabled };
    const slug =
      texts.name
        .toLowerCase()
        .match(/[a-z][a-z0-9]*/g)
        ?.join("-")
        .slice(0, 30)
        .replace(/-$/, "") ?? "sso";
    await (provider
      ? api.patch("/auth/providers/{slug}", { path: { slug: provider.slug }, body })
      : api.post("/auth/providers", { body: { ...body, kind, slug: kind === "oidc" ? slug : undefined } }));
    onSaved();
  }
  const kept = provider?.has_secret ? "Leave it empty to keep the present one." : undefined;
  const holds = `${kinds.find(({ value }) => value === kind)?.holds}, with commas between.`;
  return (
    <FormDialog
      title={provider?.name ?? "Add a provider"}
      submit={provider ? "Save" : "Add"}
      unsaved={tenants.length !== (provider?.tenants.length ?? 0)}
      onSubmit={save}
      onClose={onClose}
    >
      {!provider && <SelectField label="Kind" name="kind" options={kinds} value={kind} onChange={setKind} />}
      <TextField label="Name" hint="Shown on the sign-in button." required={kind === "oidc"} {...field("name")} />
      {kind === "oidc" && <TextField label="Issuer or discovery URL" type="url" required {...field("discovery_url")} />}
      <TextField label="Client id" verbatim required autocomplete="off" {...field("client_id")} />
      {kind === "apple" ? (
        <>
          <TextField label="Team id" verbatim required {...field("apple_team_id")} />
          <TextField label="Key id" verbatim required {...field("apple_key_id")} />
          <TextArea label="Private key (.p8)" mono hint={kept} {...field("client_secret")} />
        </>
      ) : (
        <TextField
          label="Client secret"
          type="password"
          autocomplete="new-password"
          hint={kept}
          {...field("client_secret")}
        />
      )}
      <TextField label="Who is an admin" verbatim hint={holds} {...field("roles.admin")} />
      <TextField label="Who controls the whole home" verbatim {...field("roles.operator")} />
      <TextField label="Who only sees it" verbatim {...field("roles.member")} />
      <Mappings mappings={tenants} onChange={setTenants} />
      <Checkbox
        label="Let everyone else in as a guest"
        hint="A guest sees nothing until a tenant shares it."
        checked={admitGuests}
        onChange={setAdmitGuests}
      />
      {provider && (
        <Checkbox
          label="Turned off"
          hint="Signs out those who came this way."
          checked={disabled}
          onChange={setDisabled}
        />
      )}
      <details>
        <summary>More settings</summary>
        <div class="stack">
          {kind === "oidc" && <TextField label="Roles claim" placeholder="roles" verbatim {...field("roles_claim")} />}
          {kind === "oidc" && (
            <TextField label="Groups claim" placeholder="groups" verbatim {...field("groups_claim")} />
          )}
          <TextField label="Scopes" verbatim hint="Empty for the usual ones." {...field("scopes")} />
          <TextField
            label="Redirect address"
            type="url"
            hint="Empty to take it from the setting public_url."
            {...field("redirect_uri")}
          />
        </div>
      </details>
    </FormDialog>
  );
}

/** Which of the provider's groups join which tenant. */
function Mappings({ mappings, onChange }: { mappings: Mapping[]; onChange: (mappings: Mapping[]) => void }): VNode {
  const known = useLoad((signal) => api.all("/tenants", { signal }), []).data ?? [];
  const options = known.filter(({ personal }) => !personal).map(({ slug, name }) => ({ value: slug, label: name }));
  const [first] = options;
  return (
    <>
      {mappings.map((mapping, i) => {
        const change = (to: Partial<Mapping>): void =>
          onChange(mappings.map((old, j) => (j === i ? { ...old, ...to } : old)));
        const gone = options.some(({ value }) => value === mapping.tenant)
          ? []
          : [{ value: mapping.tenant, label: mapping.tenant }];
        return (
          <div key={i} class="card stack tight">
            <TextField
              label="Group"
              name={`tenants[${i}]`}
              verbatim
              required
              value={mapping.group}
              onChange={(group) => change({ group })}
            />
            <SelectField
              label="Joins the tenant"
              options={[...gone, ...options]}
              value={mapping.tenant}
              onChange={(tenant) => change({ tenant })}
            />
            <SelectField
              label="As"
              options={memberRoles}
              value={(mapping.role ?? "operator") as MemberRole}
              onChange={(role) => change({ role })}
            />
            <div class="actions">
              <IconButton
                icon={mdiClose}
                label={`Remove the group ${mapping.group}`}
                onClick={() => onChange(mappings.filter((_, j) => j !== i))}
              />
            </div>
          </div>
        );
      })}
      {first && (
        <Button small icon={mdiPlus} onClick={() => onChange([...mappings, { group: "", tenant: first.value }])}>
          Put a group in a tenant
        </Button>
      )}
    </>
  );
}
