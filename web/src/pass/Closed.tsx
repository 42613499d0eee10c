import { mdiCalendarClock, mdiClockOutline, mdiHandWaveOutline, mdiKeyRemove, mdiLinkOff, mdiWifiOff } from "@mdi/js";
import type { VNode } from "preact";
import type { ApiError } from "../api/error";
import { browserZone, Button, capital, formatTime, relativeTime, Solo } from "../kit";

const askHost = "If you still need it, ask your host for a new one.";

/** Whether an error is about the pass itself, and not about one device or a bad connection. */
export function closesPass({ status, code }: ApiError): boolean {
  return status === 401 || ["NOT_YET_VALID", "OFF_SCHEDULE", "WRONG_NETWORK"].includes(code);
}

export function Incomplete(): VNode {
  return (
    <Solo
      icon={mdiLinkOff}
      title="This link is not complete"
      intro="Open the link from your host again, or scan their QR code."
    />
  );
}

/** The server names a schedule as "(mon,tue 09:00-12:00; sat 10:00-14:00)". */
function hoursIn(message: string): string[] {
  return Array.from(message.matchAll(/([a-z,]+) (\d\d:\d\d)-(\d\d:\d\d)/g), ([, list = "", from, to]) => {
    const days = list.split(",").map(capital);
    return `${days.length === 7 ? "Every day" : days.join(", ")}, ${from} to ${to}`;
  });
}

/** Tells a guest why their pass does not open now, and what to do about it. */
export function Closed({ error, onRetry }: { error: ApiError; onRetry: () => void }): VNode {
  const retry = <Button onClick={onRetry}>Try again</Button>;
  switch (error.status === 401 ? error.body.reason : error.code) {
    case "NOT_YET_VALID": {
      const start = String(error.body.not_before);
      const intro = `Your pass starts ${relativeTime(start)}, on ${formatTime(start, browserZone)}. Open the same link then, or leave this page open.`;
      return <Solo icon={mdiCalendarClock} title="You are a little early" intro={intro} />;
    }
    case "OFF_SCHEDULE": {
      const hours = hoursIn(error.message).join("\n");
      return (
        <Solo
          icon={mdiClockOutline}
          title="Your pass does not work right now"
          intro="It is for certain hours only, by the home’s clock. You are welcome back then:"
        >
          {hours && <p class="pass-hours">{hours}</p>}
          {retry}
        </Solo>
      );
    }
    case "WRONG_NETWORK":
      return (
        <Solo
          icon={mdiWifiOff}
          title="Join the home’s Wi-Fi"
          intro="Your pass does not work from the network that you are on."
        >
          {retry}
        </Solo>
      );
    case "expired":
      return (
        <Solo icon={mdiHandWaveOutline} title="Your pass has ended" intro={`Thank you for visiting. ${askHost}`} />
      );
    case "invalid_token":
      return (
        <Solo
          icon={mdiLinkOff}
          title="This pass is not known here"
          intro="Check that you have the whole link, or ask your host for a new one."
        />
      );
    case "rotated":
      return <Solo icon={mdiKeyRemove} title="This pass has a new link" intro="Ask your host to send it to you." />;
    default:
      return (
        <Solo
          icon={mdiKeyRemove}
          title="This pass is no longer active"
          intro={`Your host has switched it off. ${askHost}`}
        />
      );
  }
}
