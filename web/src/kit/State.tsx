import {
  mdiAlertCircleOutline,
  mdiAlertOutline,
  mdiCheckCircleOutline,
  mdiHomeOffOutline,
  mdiInformationOutline,
} from "@mdi/js";
import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { ApiError, messageOf } from "../api/error";
import { Button } from "./Button";
import type { Load } from "./hooks";
import { Icon } from "./Icon";
import type { Tone } from "./Layout";

const coreRetryMs = 5000;

export function Loading(): VNode {
  return (
    <div class="state loading" role="status">
      <span class="spinner" />
      <span class="muted">Loading…</span>
    </div>
  );
}

interface EmptyProps {
  icon: string;
  tone?: Tone;
  title: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

export function Empty({ icon, tone = "info", title, action, children }: EmptyProps): VNode {
  return (
    <div class="state">
      <span class={`disc large ${tone}`}>
        <Icon path={icon} size={32} />
      </span>
      <strong>{title}</strong>
      {children && <p class="muted">{children}</p>}
      {action}
    </div>
  );
}

/** Says why something could not be shown. While Core is down it retries by itself. */
export function ErrorState({ error, onRetry }: { error: unknown; onRetry?: () => void }): VNode {
  const coreIsDown = error instanceof ApiError && error.coreIsDown;
  useEffect(() => {
    if (!coreIsDown || !onRetry) return;
    const timer = setTimeout(onRetry, coreRetryMs);
    return () => clearTimeout(timer);
  }, [coreIsDown, error, onRetry]);

  const retry = onRetry && <Button onClick={onRetry}>Try again</Button>;
  return (
    <div role="alert">
      {coreIsDown ? (
        <Empty icon={mdiHomeOffOutline} tone="warning" title="Waiting for Home Assistant" action={retry}>
          Latchkey is not connected to it, and keeps trying. This will load as soon as it is.
        </Empty>
      ) : (
        <Empty icon={mdiAlertCircleOutline} tone="danger" title="That did not work" action={retry}>
          {messageOf(error)}
        </Empty>
      )}
    </div>
  );
}

/** Shows what useLoad has: a spinner, an error, or the children's view of the data. */
export function Loaded<T>({ load, children }: { load: Load<T>; children: (data: T) => ComponentChildren }): VNode {
  if (load.error) return <ErrorState error={load.error} onRetry={load.reload} />;
  return load.data === undefined ? <Loading /> : <>{children(load.data)}</>;
}

const noticeIcons: Record<Tone, string> = {
  neutral: mdiInformationOutline,
  info: mdiInformationOutline,
  success: mdiCheckCircleOutline,
  warning: mdiAlertOutline,
  danger: mdiAlertCircleOutline,
};

interface NoticeProps {
  tone?: Tone;
  title?: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

export function Notice({ tone = "info", title, action, children }: NoticeProps): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "danger" ? "alert" : "status"}>
      <Icon path={noticeIcons[tone]} size={22} />
      <div class="notice-text">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {action}
    </div>
  );
}
