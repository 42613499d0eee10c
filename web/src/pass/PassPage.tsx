import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { ApiError } from "../api/error";
import { guestPass } from "../api/transport";
import { place } from "../app/router";
import { Devices } from "../home/Devices";
import { browserZone, ErrorState, formatTime, Loading, Page, Solo, useLoad } from "../kit";
import { HomeContext, HomeStore, useHome } from "../live";
import { LinkNotice } from "../live/LinkNotice";
import { useChanges } from "../live/useChanges";
import { Closed, closesPass, Incomplete } from "./Closed";
import { hoursText } from "../tokens/hours";
import "./pass.css";

/** Each try is a refusal in the host's log, so a closed pass asks seldom. */
const recheckMs = 5 * 60_000;
const leastWaitMs = 2000;

/** A link that a messenger has cut short or run into its punctuation is not worth sending to the server. */
const secretIn = (text: string): string | undefined => /^lk_[0-9a-f]{8}\.[0-9a-f]{32}/.exec(text)?.[0];

/** Home for a guest, who has a link and no account. The pass stays in the address, which is all that a bookmark keeps. */
export default function PassPage(): VNode {
  const [taken, setTaken] = useState(false);
  const { hash } = place.value;
  useLayoutEffect(() => {
    guestPass.value = secretIn(hash);
    setTaken(true);
  }, [hash]);
  useLayoutEffect(() => () => void (guestPass.value = undefined), []);

  if (!taken) return <Loading />;
  return guestPass.value ? <Pass key={guestPass.value} /> : <Incomplete />;
}

function Pass(): VNode {
  const { data, error, reload } = useLoad((signal) => api.get("/api-tokens/self", { signal }), []);
  const closed = error instanceof ApiError && closesPass(error) ? error : undefined;

  useEffect(() => {
    if (closed?.status !== 403) return;
    const untilStart = Date.parse(String(closed.body.not_before)) - Date.now();
    const retry = (): void => void (document.hidden || reload());
    const timer = setTimeout(
      retry,
      Number.isNaN(untilStart) ? recheckMs : Math.min(Math.max(untilStart, leastWaitMs), recheckMs),
    );
    document.addEventListener("visibilitychange", retry);
    return () => {
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", retry);
    };
  }, [closed, reload]);

  if (closed) return <Closed error={closed} onRetry={reload} />;
  if (error) {
    return (
      <Solo title="Your pass">
        <ErrorState error={error} onRetry={reload} />
      </Solo>
    );
  }
  return data ? <OpenPass pass={data} onClosed={reload} /> : <Loading />;
}

interface OpenPassProps {
  pass: Schemas["OwnToken"];
  onClosed: () => void;
}

function OpenPass(props: OpenPassProps): VNode {
  const home = useMemo(() => new HomeStore(), []);
  useEffect(() => () => home.stop(), [home]);
  return (
    <HomeContext.Provider value={home}>
      <GuestHome {...props} />
    </HomeContext.Provider>
  );
}

function GuestHome({ pass, onClosed }: OpenPassProps): VNode {
  const home = useHome();
  useChanges(home);
  const error = home.error.value;
  useEffect(() => {
    if (error instanceof ApiError && closesPass(error)) onClosed();
  }, [error, onClosed]);
  const zone = pass.time_zone ?? browserZone;
  const terms = [
    pass.name,
    pass.expires_at && `until ${formatTime(pass.expires_at, zone)}`,
    hoursText(pass.schedule, zone),
  ];
  return (
    <main class="main">
      <LinkNotice home={home} />
      <Page title="Welcome" intro={terms.filter(Boolean).join(" · ")}>
        <Devices home={home} whenEmpty="Your pass works, but your host has not put any devices on it." />
      </Page>
    </main>
  );
}
