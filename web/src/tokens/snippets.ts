import { entries } from "../grant/model";
import type { Token } from "./draft";

export interface Snippet {
  /** Where the text goes. */
  intro: string;
  text: string;
}

/** The link that opens Home with this token. A browser never sends the part after the "#". */
export const passLink = (url: string, wire: string): string => `${url}/pass#${wire}`;

/** An id that the token may write, for an example. */
function pushedId({ grant }: Token): string {
  const fitting = entries(grant, "set").find((entry) => /^\w+\.[\w*]+$/.test(entry));
  return fitting?.replaceAll("*", "example") ?? "sensor.example";
}

/** What to paste into the token's client. */
export function snippetFor(token: Token, url: string, wire: string): Snippet {
  const curl = `curl -H "Authorization: Bearer ${wire}" \\\n  `;
  // A shell would take the brackets of an IPv6 address for a pattern.
  const target = (path: string): string => (url.includes("[") ? `-g "${url}${path}"` : url + path);
  switch (token.preset) {
    case "node-red":
      return {
        intro: "In Node-RED, add a Home Assistant server. Untick “Using the Home Assistant Add-on”, and fill in:",
        text: `Base URL: ${url}\nAccess Token: ${wire}`,
      };
    case "appdaemon":
      return {
        intro: "Put this in appdaemon.yaml, in place of the plugin that is there:",
        text: `appdaemon:\n  plugins:\n    HASS:\n      type: hass\n      ha_url: ${url}\n      token: ${wire}`,
      };
    case "homepage":
      return {
        intro: "Put this in Homepage’s services.yaml, under one of its groups:",
        text: `- Home Assistant:\n    widget:\n      type: homeassistant\n      url: ${url}\n      key: ${wire}`,
      };
    case "sensor-push":
      return {
        intro: "Send a reading like this:",
        text: `${curl}-d '{"state": "21.5"}' \\\n  ${target(`/api/states/${pushedId(token)}`)}`,
      };
    case "ai-agent": {
      const home = { type: "http", url: `${url}/mcp`, headers: { Authorization: `Bearer ${wire}` } };
      return { intro: "Add this to the agent’s MCP servers:", text: JSON.stringify({ mcpServers: { home } }, null, 2) };
    }
    default:
      return {
        intro: "Give the app this address and token in place of Home Assistant’s. To try them:",
        text: curl + target("/api/states"),
      };
  }
}
