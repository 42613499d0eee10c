import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { basePath } from "../api/base";
import { send } from "../api/transport";
import { Loading, Notice, useLoad } from "../kit";
import type { Device } from "../live";

const refreshMs = 5000;

/** The latest picture of a camera or an image. It is fetched, since an img cannot carry a guest's pass. */
export function Picture({ device }: { device: Device }): VNode {
  const { domain, device_id: id } = device;
  const { data, error, loading, reload } = useLoad(
    async (signal) => (await send(`${basePath}api/${domain}_proxy/${id}`, { method: "GET", signal })).blob(),
    [id, device.state],
  );
  const [url, setURL] = useState<string>();
  useEffect(() => {
    if (!data) return;
    // As a page of its own, an SVG would run its scripts on this origin.
    const made = URL.createObjectURL(data.type.includes("svg") ? data.slice(0, data.size, "image/png") : data);
    setURL(made);
    return () => URL.revokeObjectURL(made);
  }, [data]);

  // The wait starts when a fetch ends, since a reload would abort a slow camera's.
  const fetchesAgain = !loading && (domain === "camera" || error !== undefined);
  useEffect(() => {
    if (!fetchesAgain) return;
    const timer = setInterval(() => document.hidden || reload(), refreshMs);
    return () => clearInterval(timer);
  }, [fetchesAgain, reload]);

  if (error) return <Notice tone="neutral">There is no picture at the moment.</Notice>;
  return url ? <img class="picture" src={url} alt={`Picture from ${device.name}`} /> : <Loading />;
}
