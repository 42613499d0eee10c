import type { VNode } from "preact";
import logo from "../../../addon/artwork/icon.svg";

/** Draws a path from @mdi/js. It is decoration, and hidden from screen readers. */
export function Icon({ path, size = 24 }: { path: string; size?: number }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" width={size} height={size} aria-hidden="true">
      <path d={path} />
    </svg>
  );
}

export function Logo({ size }: { size: number }): VNode {
  return <img src={logo} width={size} height={size} alt="" />;
}
