import type { Schemas } from "../api/client";
import { changed } from "../edit/merge";
import type { Editing } from "../edit/useEdit";

export type Provider = Schemas["IdentityProvider"];
export type Kind = Provider["kind"];

/** The form's fields, by their names in the API. */
export function draftOf(provider: Provider | undefined, kind: Kind = provider?.kind ?? "oidc") {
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
    /** Each entry is JSON, since a list of texts is merged entry by entry. */
    tenants: provider?.tenants.map(packed) ?? [],
    groups_give_roles: provider?.groups_give_roles ?? kind === "oidc",
    admit_guests: provider?.admit_guests ?? false,
    disabled: provider?.disabled ?? false,
  };
}

export type Draft = ReturnType<typeof draftOf>;
export type TextName = { [Name in keyof Draft]: Draft[Name] extends string ? Name : never }[keyof Draft];

export function packed({ group, tenant, role = "operator" }: Schemas["ProviderTenant"]): string {
  return JSON.stringify({ group, tenant, role });
}

export const unpacked = (entry: string) => JSON.parse(entry) as Schemas["ProviderTenant"];

export const words: Editing<unknown, Draft, unknown>["words"] = {
  name: "Its name",
  discovery_url: "Its issuer",
  client_id: "The client id",
  apple_team_id: "The team id",
  apple_key_id: "The key id",
  roles_claim: "The roles claim",
  groups_claim: "The groups claim",
  redirect_uri: "The redirect address",
  scopes: "The list of scopes",
  "roles.admin": "“Who is an admin”",
  "roles.operator": "“Who controls the whole home”",
  "roles.member": "“Who only sees it”",
  tenants: (before, after) => [
    ...only(before, after).map(({ group, tenant }) => `The group “${group}” was taken out of ${tenant}.`),
    ...only(after, before).map(({ group, tenant }) => `The group “${group}” was put in ${tenant}.`),
  ],
  groups_give_roles: "“Groups count too”",
  admit_guests: "“Let everyone else in as a guest”",
  disabled: (_, now) => [now ? "It was turned off." : "It was turned on."],
};

const only = (these: string[], others: string[]) => these.filter((entry) => !others.includes(entry)).map(unpacked);

const items = (text: string, separator = /,/): string[] =>
  text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);

/** A list that was not edited stays as it is stored, where a name may have a comma. */
export function bodyOf(draft: Draft, kind: Kind, stored?: Provider): Schemas["ProviderChange"] {
  const orNull = (name: TextName): string | null => draft[name].trim() || null;
  const names = (role: keyof Provider["roles"]): string[] => {
    const [text, kept] = [draft[`roles.${role}`], stored?.roles[role]];
    return kept?.join(", ") === text ? kept : items(text);
  };
  return {
    name: orNull("name"),
    client_id: orNull("client_id"),
    client_secret: orNull("client_secret") ?? undefined,
    redirect_uri: orNull("redirect_uri"),
    scopes: items(draft.scopes, /[\s,]/),
    roles: { admin: names("admin"), operator: names("operator"), member: names("member") },
    tenants: draft.tenants.map(unpacked),
    admit_guests: draft.admit_guests,
    disabled: draft.disabled,
    ...(kind === "oidc" && {
      discovery_url: orNull("discovery_url"),
      roles_claim: orNull("roles_claim"),
      groups_claim: orNull("groups_claim"),
      groups_give_roles: draft.groups_give_roles,
    }),
    ...(kind === "apple" && { apple_team_id: orNull("apple_team_id"), apple_key_id: orNull("apple_key_id") }),
  };
}

export function changeOf(latest: Provider, draft: Draft): Schemas["ProviderChange"] {
  return changed(bodyOf(draftOf(latest), latest.kind, latest), bodyOf(draft, latest.kind, latest));
}

/** An issuer's URL and that of its discovery document come to the same. */
export function issuerOf(url: string): string {
  return url.trim().replace(/\/(\.well-known\/openid-configuration)?$/, "");
}

/** The form has no field for a slug, so this one is always valid, and none of those taken. */
export function freeSlug(name: string, taken: string[]): string {
  const plain = name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const stem =
    plain
      .match(/[a-z][a-z0-9]*/g)
      ?.join("-")
      .slice(0, 28)
      .replace(/-$/, "") ?? "sso";
  for (let n = 1; ; n++) {
    const slug = n === 1 ? stem : `${stem}-${n}`;
    if (![...taken, "oidc", "providers", "logout"].includes(slug)) return slug;
  }
}
