import type { VNode } from "preact";
import { can } from "../api/session";
import type { PageProps } from "../app/router";
import { Page, Tabs } from "../kit";
import { Providers } from "./Providers";
import { TenantDetail } from "./TenantDetail";
import { Tenants } from "./Tenants";
import { Users } from "./Users";
import { Webhooks } from "./Webhooks";

const tabs = [
  { href: "people/users", label: "Users", View: Users },
  { href: "people/tenants", label: "Tenants", View: Tenants },
  { href: "people/providers", label: "Sign-in", View: Providers },
  { href: "people/webhooks", label: "Webhooks", View: Webhooks },
] as const;

export default function PeoplePage({ params }: PageProps): VNode {
  const [name, slug] = (params.rest ?? "").split("/");
  if (name === "tenants" && slug) return <TenantDetail key={slug} slug={slug} />;
  const manages = can("users:write");
  const { href, View } = manages ? (tabs.find((tab) => tab.href === `people/${name}`) ?? tabs[0]) : tabs[1];
  return (
    <Page title="People">
      {manages && <Tabs label="People" current={href} tabs={tabs} />}
      <View />
    </Page>
  );
}
