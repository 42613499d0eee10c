import type { ComponentChildren, VNode } from "preact";
import { Icon } from "./Icon";

interface ButtonProps {
  kind?: "primary" | "tonal" | "plain" | "danger";
  icon?: string;
  small?: boolean;
  /** Shows a spinner and ignores clicks, but keeps the focus. */
  busy?: boolean;
  type?: "button" | "submit";
  /** Makes it a link. A page is named relative to the app's root: "tokens/new". */
  href?: string;
  onClick?: () => unknown;
  "aria-label"?: string;
  "aria-expanded"?: boolean;
  children: ComponentChildren;
}

export function Button(props: ButtonProps): VNode {
  const { kind = "tonal", icon, small, busy, type = "button", href, onClick, children, ...aria } = props;
  const common = { ...aria, class: `button ${kind}${small ? " small" : ""}`, onClick: () => busy || onClick?.() };
  const content = (
    <>
      {busy ? <span class="spinner" /> : icon && <Icon path={icon} size={18} />}
      {children}
    </>
  );
  return href === undefined ? (
    <button {...common} type={type} aria-busy={busy}>
      {content}
    </button>
  ) : (
    <a {...common} href={href}>
      {content}
    </a>
  );
}

interface IconButtonProps {
  icon: string;
  label: string;
  onClick: () => unknown;
}

export function IconButton({ icon, label, onClick }: IconButtonProps): VNode {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} onClick={() => onClick()}>
      <Icon path={icon} size={22} />
    </button>
  );
}
