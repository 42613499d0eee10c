import { capital } from "../kit/words";
import type { components } from "./schema";

type Detail = components["schemas"]["Detail"];

/** A request that failed. The status is 0 when no reply came. */
export class ApiError extends Error {
  readonly code: string;
  readonly details: Detail[];

  constructor(
    readonly status: number,
    /** The whole reply, for the errors that carry more than a message. */
    readonly body: Record<string, unknown>,
  ) {
    super(typeof body.message === "string" ? body.message : fallbackMessage(status));
    this.code = typeof body.error_code === "string" ? body.error_code : "";
    this.details = Array.isArray(body.details) ? (body.details as Detail[]) : [];
  }

  /** Whether Latchkey answered that Home Assistant is away. */
  get coreIsDown(): boolean {
    return this.status === 503 && this.code !== "";
  }
}

function fallbackMessage(status: number): string {
  return status === 0 || status >= 502
    ? "Latchkey cannot be reached. Check your connection, and that it is running."
    : `Latchkey answered with error ${status}.`;
}

export async function errorOf(response: Response): Promise<ApiError> {
  const body: unknown = await response.json().catch(() => null);
  return new ApiError(response.status, typeof body === "object" ? { ...body } : {});
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : "Something went wrong.";
}

/** Turns a detail's reason into a sentence. */
export function sentence(text: string): string {
  return capital(text) + (/[.?!]$/.test(text) ? "" : ".");
}

/** What the server said of a field, or of anything inside it: "grant" also matches "grant.read[0]". */
export function fieldError(error: unknown, field: string): string | undefined {
  if (!(error instanceof ApiError)) return undefined;
  const reasons = error.details.filter((d) => isWithin(d.field, field)).map((d) => sentence(d.reason));
  return reasons.join(" ") || undefined;
}

export function isWithin(path: string, field: string): boolean {
  return path === field || path.startsWith(`${field}.`) || path.startsWith(`${field}[`);
}
