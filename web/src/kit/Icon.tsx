import type { VNode } from "preact";
import logo from "../../../addon/artwork/icon.svg";

/** Draws a path from @mdi/js. Without a label it is decoration. */
export function Icon({ path, size = 24, label }: { path: string; size?: number; label?: string }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" width={size} height={size} role="img" aria-hidden={!label}>
      {label && <title>{label}</title>}
      <path d={path} />
    </svg>
  );
}

export function Logo({ size }: { size: number }): VNode {
  return <img src={logo} width={size} height={size} alt="" />;
}
