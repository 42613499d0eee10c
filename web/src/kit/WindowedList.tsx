import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

interface WindowedListProps<Item> {
  label: string;
  items: readonly Item[];
  /** In pixels. A function must keep its identity between renders. */
  rowHeight: number | ((item: Item) => number);
  rowKey: (item: Item) => string | number;
  /** A CSS length at which the list scrolls by itself. Without one it scrolls with the page. */
  maxHeight?: string;
  children: (item: Item, index: number) => ComponentChildren;
}

/** Rows this far out of sight are rendered too, so that Tab can reach the next. */
const marginPx = 600;
/** Scrolling by less than this renders nothing. */
const stepPx = 200;

/** Returns the last index whose offset is at most y. */
function indexAt(offsets: number[], y: number): number {
  let [low, high] = [0, offsets.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((offsets[middle] ?? 0) <= y) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A list of any length that renders only the rows in view. */
export function WindowedList<Item>(props: WindowedListProps<Item>): VNode {
  const { label, items, rowHeight, rowKey, maxHeight, children } = props;
  const list = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [viewHeight, setViewHeight] = useState(innerHeight);

  const offsets = useMemo(() => {
    let y = 0;
    return [0, ...items.map((item) => (y += typeof rowHeight === "number" ? rowHeight : rowHeight(item)))];
  }, [items, rowHeight]);

  useLayoutEffect(() => {
    function measure(): void {
      const hidden = maxHeight
        ? list.current?.parentElement?.scrollTop
        : -(list.current?.getBoundingClientRect().top ?? 0);
      setTop(Math.round((hidden ?? 0) / stepPx) * stepPx);
      setViewHeight(innerHeight);
    }
    measure();
    addEventListener("scroll", measure, { capture: true, passive: true });
    addEventListener("resize", measure);
    return () => {
      removeEventListener("scroll", measure, { capture: true });
      removeEventListener("resize", measure);
    };
  }, [offsets, maxHeight]);

  const first = indexAt(offsets, top - marginPx);
  const last = indexAt(offsets, top + viewHeight + marginPx);
  const offset = (index: number): number => offsets[index] ?? 0;
  const rows = (
    <div
      ref={list}
      class="windowed"
      role="list"
      aria-label={label}
      style={{ height: `${offset(items.length)}px`, paddingTop: `${offset(first)}px` }}
    >
      {items.slice(first, last + 1).map((item, i) => (
        <div
          key={rowKey(item)}
          role="listitem"
          aria-setsize={items.length}
          aria-posinset={first + i + 1}
          style={{ height: `${offset(first + i + 1) - offset(first + i)}px` }}
        >
          {children(item, first + i)}
        </div>
      ))}
    </div>
  );
  if (!maxHeight) return rows;
  return (
    <div class="windowed-scroll" role="group" aria-label={label} tabIndex={0} style={{ maxHeight }}>
      {rows}
    </div>
  );
}
