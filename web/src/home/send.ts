import { api } from "../api/client";
import { ApiError, messageOf, sentence } from "../api/error";
import { toastError } from "../kit";
import type { Device, HomeStore } from "../live";
import type { Values } from "./controls";
import { words } from "./state";

/** Core gives some refusals only as the key of a translation. */
const knownReasons: [RegExp, string][] = [
  [/invalid.(alarm.)?code|code.*(doesn't|does not) match/i, "That code is wrong."],
  [/code_arm_required|requires a code/i, "Enter the code first."],
];

function reasonOf(error: unknown): string {
  const detail = error instanceof ApiError ? error.details[0] : undefined;
  const reason = detail?.reason ?? messageOf(error).replace(/^.*Validation error: /, "");
  return knownReasons.find(([sign]) => sign.test(reason))?.[1] ?? sentence(words(reason));
}

/**
 * Asks a device for values, and tells whether it took them. Its new state then comes as an event. Why it did not goes
 * to onFault, or else to a toast.
 */
export async function setDevice(
  home: HomeStore,
  device: Device,
  body: Values,
  onFault?: (reason: string) => void,
): Promise<boolean> {
  try {
    await api.patch("/devices/{id}/state", { path: { id: device.device_id }, body });
    if (home.link.peek() === "lost") home.reload();
    return true;
  } catch (error) {
    if (onFault) onFault(reasonOf(error));
    else toastError(new Error(`${device.name}: ${reasonOf(error)}`));
    // No event says that control has been taken away.
    if (error instanceof ApiError && error.status === 403) home.reload();
    return false;
  }
}
