import {
  mdiCodeBraces,
  mdiKeyOutline,
  mdiLanguagePython,
  mdiRobotOutline,
  mdiSitemapOutline,
  mdiTablet,
  mdiThermometer,
  mdiTicketConfirmationOutline,
  mdiViewDashboardOutline,
} from "@mdi/js";
import type { VNode } from "preact";
import { api, type Schemas } from "../api/client";
import { Icon, useLoad, type Load } from "../kit";
import "./tokens.css";

export const guest = "guest";
/** Stands in the address for a token that starts from no preset. */
export const custom = "custom";

const icons: Record<string, string | undefined> = {
  "wall-tablet": mdiTablet,
  "node-red": mdiSitemapOutline,
  appdaemon: mdiLanguagePython,
  homepage: mdiViewDashboardOutline,
  "sensor-push": mdiThermometer,
  "ai-agent": mdiRobotOutline,
  [guest]: mdiTicketConfirmationOutline,
  [custom]: mdiCodeBraces,
};

export const presetIcon = (id: string | null): string => icons[id ?? ""] ?? mdiKeyOutline;

export function usePresets(): Load<Schemas["Preset"][]> {
  return useLoad((signal) => api.get("/api-tokens/presets", { signal }), []);
}

export function PresetChoice({ presets }: { presets: Schemas["Preset"][] }): VNode {
  const other = {
    id: custom,
    name: "Something else",
    description: "Any app or script that speaks Home Assistant’s API.",
  };
  return (
    <nav class="presets" aria-label="Presets">
      {[...presets, other].map(({ id, name, description }) => (
        <a key={id} class="card" href={id === guest ? "passes/new" : `tokens/new?preset=${id}`}>
          <span class="disc info">
            <Icon path={presetIcon(id)} size={22} />
          </span>
          <span class="grow">
            <strong>{name}</strong>
            <span class="muted">{description}</span>
          </span>
        </a>
      ))}
    </nav>
  );
}
