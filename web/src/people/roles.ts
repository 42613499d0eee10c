export const roles = [
  { value: "guest", label: "Guest", means: "Only what their tenants give." },
  { value: "readonly", label: "Read only", means: "Sees the whole home, and changes nothing." },
  { value: "user", label: "User", means: "Controls the whole home, locks and automations included." },
  { value: "admin", label: "Admin", means: "Everything, and manages people and all tokens." },
] as const;

export const memberRoles = [
  { value: "viewer", label: "Can see" },
  { value: "operator", label: "Can control" },
  { value: "admin", label: "Can control and invite" },
] as const;

export type MemberRole = (typeof memberRoles)[number]["value"];

export function labelOf(options: readonly { value: string; label: string }[], value: string | null): string {
  return options.find((option) => option.value === value)?.label ?? "";
}
