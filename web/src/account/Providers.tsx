import { mdiApple, mdiGithub, mdiGoogle, mdiShieldAccountOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { queryString } from "../api/base";
import { api, type Schemas } from "../api/client";
import { caller } from "../api/transport";
import { nextPath, parkFragment } from "../app/next";
import { Button, Card, Confirm, Icon, Loaded, Row, toastError, useLoad } from "../kit";

type Provider = Schemas["OfferedProvider"];

const icons = { oidc: mdiShieldAccountOutline, google: mdiGoogle, apple: mdiApple, github: mdiGithub };

const failures = new Map([
  ["no_role", "Your account there has no access to this home. Ask an administrator to add you."],
  ["access_denied", "The sign-in was cancelled."],
  ["account_disabled", "Your account has been disabled."],
  ["invalid_state", "That sign-in took too long, or began in another browser. Try again."],
  ["provider_unavailable", "The sign-in service is not answering. Try again in a moment."],
  ["unknown_provider", "That way of signing in is no longer offered."],
  ["rate_limited", "There have been too many tries. Wait a few minutes."],
  ["already_linked", "That sign-in already belongs to another account."],
  ["session_ended", "You were signed out meanwhile. Sign in, and link it again."],
]);

/** Explains the code with which a provider's sign-in came back. The code itself is never shown: anyone can write a link. */
export function providerFailure(code: string): string {
  return failures.get(code) ?? "The sign-in did not work. An administrator can see why under Activity.";
}

export function ProviderButtons({ providers, remember }: { providers: Provider[]; remember: boolean }): VNode | null {
  if (providers.length === 0) return null;
  const query = queryString({ next: nextPath(), remember_me: remember });
  return (
    <div class="stack tight">
      <div class="or">or</div>
      {providers.map(({ slug, name, kind, url }) => (
        // Providers refuse to be shown in a frame.
        <a key={slug} class="button tonal" href={url + query} target="_top" onClick={parkFragment}>
          <Icon path={icons[kind]} size={18} />
          Continue with {name}
        </a>
      ))}
    </div>
  );
}

/** The providers through which the caller can sign in, and those that they could add. */
export function LinkedProviders(): VNode | null {
  const load = useLoad(() => Promise.all([api.all("/auth/identities"), api.all("/auth/oauth/providers")]), []);
  const [unlinking, setUnlinking] = useState<Schemas["LinkedIdentity"]>();
  const [identities = [], providers = []] = load.data ?? [];
  // Linking needs a session at the address to which the provider sends people back.
  const linkable = providers.filter(
    ({ slug }) => caller.value?.source === "session" && !identities.some((it) => it.provider === slug),
  );
  if (identities.length + linkable.length === 0 && !load.error) return null;

  async function link(provider: string): Promise<void> {
    location.assign((await api.post("/auth/identities", { body: { provider, next: "/profile" } })).url);
  }
  async function unlink(id: string): Promise<void> {
    await api.delete("/auth/identities/{id}", { path: { id } });
    load.reload();
  }

  const rows = (): VNode[] => [
    ...identities.map((identity) => {
      const { name = identity.provider || identity.issuer, kind = "oidc" } =
        providers.find(({ slug }) => slug === identity.provider) ?? {};
      return (
        <Row key={identity.id} icon={icons[kind]} tone="info" title={name} detail={identity.label}>
          {!identity.made_account && (
            <Button small kind="plain" aria-label={`Unlink ${name}`} onClick={() => setUnlinking(identity)}>
              Unlink
            </Button>
          )}
        </Row>
      );
    }),
    ...linkable.map(({ slug, name, kind }) => (
      <Row key={slug} icon={icons[kind]} title={name} detail="Not linked">
        <Button small aria-label={`Link ${name}`} onClick={() => link(slug).catch(toastError)}>
          Link
        </Button>
      </Row>
    )),
  ];
  return (
    <Card title="Single sign-on" flush>
      <Loaded load={load}>{rows}</Loaded>
      {unlinking && (
        <Confirm
          title={`Unlink ${unlinking.label}?`}
          confirm="Unlink"
          danger
          onConfirm={() => unlink(unlinking.id)}
          onClose={() => setUnlinking(undefined)}
        >
          You will no longer be able to sign in with it.
        </Confirm>
      )}
    </Card>
  );
}
