import { api } from "../api/client";
import { ApiError, messageOf, sentence } from "../api/error";
import { toastError } from "../kit";
import type { Device, HomeStore } from "../live";
import type { Values } from "./controls";

/** Asks a device for values, and tells whether it took them. Its new state then comes as an event. */
export async function setDevice(home: HomeStore, device: Device, body: Values): Promise<boolean> {
  try {
    await api.patch("/devices/{id}/state", { path: { id: device.device_id }, body });
    if (home.link.peek() === "lost") home.reload();
    return true;
  } catch (error) {
    const detail = error instanceof ApiError ? error.details[0] : undefined;
    const reason = detail ? sentence(detail.reason) : messageOf(error).replace(/^.*Validation error: /, "");
    toastError(new Error(`${device.name}: ${reason}`));
    // No event says that control has been taken away.
    if (error instanceof ApiError && error.status === 403) home.reload();
    return false;
  }
}
