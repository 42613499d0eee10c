import { mdiClose, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { api, type Schemas } from "../api/client";
import { Button, IconButton, SelectField, TextField, useLoad } from "../kit";
import { memberRoles, type MemberRole } from "./roles";

type Mapping = Schemas["ProviderTenant"];

/** Which of the provider's groups join which tenant. */
export function Mappings({
  mappings,
  onChange,
}: {
  mappings: Mapping[];
  onChange: (mappings: Mapping[]) => void;
}): VNode {
  const known = useLoad((signal) => api.all("/tenants", { signal }), []).data ?? [];
  const options = known
    .filter(({ personal }) => !personal)
    .map(({ slug, name }) => ({
      value: slug,
      label: known.some((other) => other.name === name && other.slug !== slug) ? `${name} (${slug})` : name,
    }));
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
              name={`tenants[${i}].group`}
              verbatim
              required
              value={mapping.group}
              onChange={(group) => change({ group })}
            />
            <SelectField
              label="Joins the tenant"
              name={`tenants[${i}].tenant`}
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
