import { mdiArrowLeft, mdiChevronRight } from "@mdi/js";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon, Logo } from "./Icon";

export type Tone = "neutral" | "info" | "success" | "warning" | "danger";

/** Names the tab, and takes the focus if nothing in the page has it, so that a screen reader tells of the new page. */
function Heading({ title }: { title: string }): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} – Latchkey`;
    const wasElsewhere = !document.activeElement?.closest("main, dialog");
    if (wasElsewhere && document.hasFocus()) heading.current?.focus({ preventScroll: true });
  }, [title]);
  return (
    <h1 ref={heading} tabIndex={-1}>
      {title}
    </h1>
  );
}

interface PageProps {
  title: string;
  intro?: ComponentChildren;
  actions?: ComponentChildren;
  /** The page above this one, such as "tokens". */
  back?: string;
  /** For forms, which read badly at full width. */
  narrow?: boolean;
  children: ComponentChildren;
}

/** A page inside the shell. Its children are stacked with a gap. */
export function Page({ title, intro, actions, back, narrow, children }: PageProps): VNode {
  return (
    <div class={narrow ? "page narrow" : "page"}>
      <div class="page-head">
        {back !== undefined && (
          <a class="icon-button" href={back} aria-label="Back">
            <Icon path={mdiArrowLeft} />
          </a>
        )}
        <div class="page-title">
          <Heading title={title} />
          {intro && <p class="muted">{intro}</p>}
        </div>
        {actions && <div class="cluster">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

interface SoloProps {
  title: string;
  intro?: ComponentChildren;
  /** Shown in place of the logo. */
  icon?: string;
  wide?: boolean;
  footer?: ComponentChildren;
  children?: ComponentChildren;
}

/** A page outside the shell: one card in the middle, as for signing in. */
export function Solo({ title, intro, icon, wide, footer, children }: SoloProps): VNode {
  return (
    <main class={wide ? "solo wide" : "solo"}>
      <div class="card stack">
        <div class="solo-head">
          {icon ? (
            <span class="disc large info">
              <Icon path={icon} size={32} />
            </span>
          ) : (
            <Logo size={56} />
          )}
          <Heading title={title} />
          {intro && <p class="muted">{intro}</p>}
        </div>
        {children}
      </div>
      {footer && <div class="solo-foot muted">{footer}</div>}
    </main>
  );
}

interface CardProps {
  title?: string;
  intro?: ComponentChildren;
  actions?: ComponentChildren;
  /** Lets rows or a table reach the card's edges. */
  flush?: boolean;
  children: ComponentChildren;
}

export function Card({ title, intro, actions, flush, children }: CardProps): VNode {
  return (
    <section class={flush ? "card flush" : "card stack"} aria-label={title}>
      {title && (
        <div class="card-head">
          <div class="grow">
            <h2>{title}</h2>
            {intro && <p class="muted">{intro}</p>}
          </div>
          {actions}
        </div>
      )}
      {children}
    </section>
  );
}

interface RowProps {
  icon?: string;
  tone?: Tone;
  title: ComponentChildren;
  detail?: ComponentChildren;
  /** Makes the whole row a link. Buttons among the children still work. */
  href?: string;
  /** Shown at the row's end. */
  children?: ComponentChildren;
}

/** One item of a list in a flush card. */
export function Row({ icon, tone = "neutral", title, detail, href, children }: RowProps): VNode {
  return (
    <div class="row">
      {icon && (
        <span class={`disc ${tone}`}>
          <Icon path={icon} size={22} />
        </span>
      )}
      <div class="row-text">
        <div class="row-title">{href === undefined ? title : <a href={href}>{title}</a>}</div>
        {detail && <div class="muted">{detail}</div>}
      </div>
      {children && <div class="cluster">{children}</div>}
      {href !== undefined && <Icon path={mdiChevronRight} size={20} />}
    </div>
  );
}

export function Badge(props: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${props.tone ?? "neutral"}`}>{props.children}</span>;
}
