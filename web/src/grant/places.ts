import { api, type Schemas } from "../api/client";
import { useLoad, type Load } from "../kit";

export type Places = Schemas["Places"] & {
  /** By selector: "area:kitchen" or "light.hall". */
  names: Map<string, string>;
};

export async function loadPlaces(signal?: AbortSignal): Promise<Places> {
  const places = await api.get("/grants/places", { signal });
  const names = new Map(places.entities.map(({ id, name }) => [id, name]));
  for (const kind of ["floor", "area", "label", "device"] as const) {
    for (const { id, name } of places[`${kind}s`]) names.set(`${kind}:${id}`, name);
  }
  return { ...places, names };
}

/** All that a selector can name, as far as the caller may know of it. */
export function usePlaces(): Load<Places> {
  return useLoad(loadPlaces, []);
}
