import { api, type Schemas } from "../api/client";
import { added } from "../edit/merge";
import type { Editing } from "../edit/useEdit";
import { grantChanges } from "../grant/changes";
import { changesTo, draftOf, type Draft, type Token } from "./draft";

const timeIs = (name: string) => (_: string, now: string) => [
  now ? `${name} is now ${now.replace("T", " ")}.` : `${name} was taken away.`,
];

/** How a token is edited without undoing what was done to it meanwhile. */
export function editingOf(token: Token): Editing<Token, Draft, Schemas["CheckedToken"]> {
  const path = { key_id: token.key_id };
  return {
    thing: token,
    read: () => api.tagged("/api-tokens/{key_id}", { path }),
    draftOf,
    write: (latest, draft, ifMatch) =>
      api.patch("/api-tokens/{key_id}", { path, ifMatch, body: changesTo(latest, draft) }),
    words: {
      name: "The name",
      grant: grantChanges,
      notBefore: timeIs("Its start"),
      expiresAt: timeIs("Its end"),
      schedule: () => ["Its hours have changed."],
      networks: "The list of networks",
      rateLimit: "The rate limit",
      reportAdmin: "Telling apps that they are administrators",
      scopes: (before, after) => [
        ...added(after, before).map((scope) => `It lost the scope ${scope}.`),
        ...added(before, after).map((scope) => `It gained the scope ${scope}.`),
      ],
    },
  };
}
