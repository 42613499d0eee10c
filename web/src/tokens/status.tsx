import type { VNode } from "preact";
import { api, type Schemas } from "../api/client";
import { Badge, useLoad, type Load, type Series, type Tone } from "../kit";
import type { Token } from "./draft";

export const hasEnded = ({ status }: Token): boolean => status === "expired" || status === "revoked";

const badges: Record<Token["status"], [string, Tone]> = {
  active: ["Active", "success"],
  pending: ["Not started", "info"],
  expired: ["Expired", "neutral"],
  revoked: ["Revoked", "neutral"],
  suspended: ["Suspended", "warning"],
};

export function StatusBadge({ token }: { token: Token }): VNode {
  const [text, tone] = badges[token.status];
  return <Badge tone={tone}>{text}</Badge>;
}

export function useUsage(days: number): Load<Schemas["Usage"]> {
  return useLoad((signal) => api.get("/api-tokens/usage", { query: { days }, signal }), [days]);
}

export function seriesOf(usage: Schemas["Usage"], keyId: string): Series[] {
  const use = usage.tokens.find(({ key_id }) => key_id === keyId);
  const none = usage.days.map(() => 0);
  return [
    { name: "Reads", tone: "info", values: use?.reads ?? none },
    { name: "Changes", tone: "success", values: use?.changes ?? none },
    { name: "Refusals", tone: "danger", values: use?.refusals ?? none },
  ];
}
