import { mdiLockOutline, mdiMapMarkerQuestionOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { underIngress } from "../api/base";
import { api } from "../api/client";
import { can, identify, isAdmin, me } from "../api/session";
import { caller } from "../api/transport";
import { Button, DiscardQuestion, Empty, ErrorState, Loading, Overlay, Page, Solo, useLoad } from "../kit";
import { loginLink } from "./next";
import { report } from "./report";
import { navigate, place, type PageProps } from "./router";
import { findRoute, type Route } from "./routes";
import { Shell } from "./Shell";

export function App(): VNode {
  const start = useLoad(identify, [], { follows: false });
  const route = findRoute(place.value.path)?.route;
  // The page's code loads while the server says who is calling.
  useEffect(() => void route?.load().catch(() => undefined), [route]);

  if (caller.value) {
    return (
      <>
        <Overlay />
        <Gate />
        <DiscardQuestion />
      </>
    );
  }
  if (!start.error) return <Loading />;
  return (
    <Solo title="Latchkey cannot open">
      <ErrorState error={start.error} onRetry={start.reload} />
    </Solo>
  );
}

function Gate(): VNode {
  const { path } = place.value;
  const found = findRoute(path);
  const page = found && <LazyPage key={found.route.path} {...found} />;

  if (page && found.route.needs === "nothing") return page;
  if (!me()) return underIngress ? <Unrecognised /> : <Redirect to={loginLink()} />;
  if (path === "") return <Redirect to={isAdmin() ? "tokens" : "home"} />;

  const allowed = found && (found.route.needs === "sign-in" || can(found.route.needs));
  return (
    <Shell key={me()?.id} bare={allowed && found.route.bare}>
      {allowed ? page : found ? <Forbidden /> : <NotFound />}
    </Shell>
  );
}

function Redirect({ to }: { to: string }): VNode {
  useEffect(() => navigate(to, { replace: true }), [to]);
  return <Loading />;
}

function LazyPage({ route, params }: PageProps & { route: Route }): VNode {
  const module = useLoad(route.load, [route], { follows: false });
  const [crash] = useErrorBoundary(report) as [unknown, unknown];
  // After an update the old files are gone, and only a reload finds the new ones.
  const failure = crash ? "This page ran into a fault." : module.error ? "This page could not be loaded." : undefined;
  if (failure) return <ErrorState error={new Error(failure)} onRetry={() => location.reload()} />;
  const Shown = module.data?.default;
  return Shown ? <Shown key={params.id} params={params} /> : <Loading />;
}

function NotFound(): VNode {
  return (
    <Page title="Page not found">
      <Empty icon={mdiMapMarkerQuestionOutline} title="There is nothing at this address" action={<BackHome />} />
    </Page>
  );
}

function Forbidden(): VNode {
  return (
    <Page title="Not for your account">
      <Empty icon={mdiLockOutline} title="Only an administrator can open this page" action={<BackHome />} />
    </Page>
  );
}

function BackHome(): VNode {
  return <Button href="home">Go to Home</Button>;
}

/** The sidebar has no sign-in to offer, unless the add-on is set to keep its own accounts. */
function Unrecognised(): VNode {
  const status = useLoad(() => api.get("/setup/status"), []);
  if (status.loading) return <Loading />;
  if (status.data && status.data.auth_strategy !== "ha-ingress") return <Redirect to={loginLink()} />;
  return (
    <Solo title="Latchkey does not know you yet">
      <p>Home Assistant has not confirmed who you are. It may still be starting.</p>
      <Button kind="primary" onClick={() => location.reload()}>
        Try again
      </Button>
    </Solo>
  );
}
