import { useEffect, useMemo, useState } from "preact/hooks";
import { api } from "../api/client";
import { follow } from "../api/socket";
import { useAction, useLoad, type Action, type Load } from "../kit";
import { startOf, type Filter, type Period } from "./filter";
import type { Row } from "./words";

const pageSize = 50;
/** A flood must not swamp the page, so rows are taken in this often, and only the newest are kept. */
const batchMs = 300;
const mostLive = 500;

export interface Rows extends Load<Row[]> {
  live: boolean;
  /** Counts the batches that have come live. */
  arrivals: number;
  /** Loads older rows. It is missing when there are none. */
  more?: Action;
}

function merge(...lists: Row[][]): Row[] {
  return [...new Map(lists.flat().map((row) => [row.id, row])).values()].sort((a, b) => b.id - a.id);
}

/** The rows that match, newest first, kept current over a WebSocket. */
export function useRows(filter: Filter, period: Period): Rows {
  const key = JSON.stringify([filter, period.value]);
  const fetchPage = (offset: number, signal?: AbortSignal) =>
    api.page("/audit", { query: { ...filter, since: startOf(period), limit: pageSize, offset }, signal });
  const first = useLoad((signal) => fetchPage(0, signal), [key]);
  const [later, setLater] = useState<{ rows: Row[]; arrivals: number; exhausted?: boolean }>({ rows: [], arrivals: 0 });
  const [live, setLive] = useState(false);
  const { reload } = first;

  useEffect(() => {
    let waiting: Row[] = [];
    const restart = (): void => setLater((was) => ({ rows: [], arrivals: was.arrivals + 1 }));
    restart();
    const timer = setInterval(() => {
      const batch = waiting.splice(0);
      if (batch.length === 0) return;
      setLater((was) => ({ ...was, rows: merge(was.rows, batch), arrivals: was.arrivals + 1 }));
    }, batchMs);
    const stop = follow<Row>("/audit/stream", {
      query: () => ({ ...filter }),
      onMessage: (row) => (waiting = [...waiting.slice(-mostLive), row]),
      // What was written while the socket was closed comes with the list.
      onOpen: () => (setLive(true), restart(), reload()),
      onClose: () => setLive(false),
    });
    return () => (clearInterval(timer), stop());
    // eslint-disable-next-line react-hooks/exhaustive-deps -- The key stands for the filter.
  }, [key]);

  const [limit, setLimit] = useState(mostLive);
  const data = useMemo(
    () => first.data && merge(first.data.items, later.rows).slice(0, limit),
    [first.data, later.rows, limit],
  );
  useEffect(() => {
    if (later.rows.length > 2 * limit)
      setLater((was) => ({ ...was, rows: was.rows.slice(0, limit), exhausted: false }));
  }, [later.rows, limit]);

  const more = useAction(async () => {
    const offset = data?.length ?? 0;
    const { items, total } = await fetchPage(offset);
    setLimit((was) => Math.max(was, offset + pageSize));
    setLater((was) => ({ ...was, rows: merge(items, was.rows), exhausted: offset + items.length >= total }));
  });
  const hasMore = !later.exhausted && !!data && ((first.data?.total ?? 0) > pageSize || data.length >= limit);
  return { ...first, data, live, arrivals: later.arrivals, more: hasMore ? more : undefined };
}
