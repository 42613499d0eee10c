import { mdiHomeOutline, mdiMagnify } from "@mdi/js";
import type { RefObject, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Checkbox, count, Empty, ErrorState, Loading, SearchField, WindowedList } from "../kit";
import type { HomeStore } from "../live";
import { DeviceDialog } from "./DeviceDialog";
import { linesOf, roomsOf, search, type Line } from "./rooms";
import { Tile } from "./Tile";
import "./home.css";

const leastTilePx = 290;
/** With no more devices than this, all are in view and there is nothing to search. */
const fewDevices = 12;

const lineHeight = (line: Line): number => (line.devices ? 72 : 52);

function useColumns(box: RefObject<HTMLElement | null>): number {
  const [columns, setColumns] = useState(1);
  useLayoutEffect(() => {
    const measure = (): void => setColumns(Math.max(1, Math.floor((box.current?.clientWidth ?? 0) / leastTilePx)));
    measure();
    addEventListener("resize", measure);
    return () => removeEventListener("resize", measure);
  }, [box]);
  return columns;
}

/** The devices by room, live, with their controls. whenEmpty says whom to ask for some. */
export function Devices({ home, whenEmpty }: { home: HomeStore; whenEmpty: string }): VNode {
  if (home.devices.value.length > 0 && (home.loaded.value || !home.error.value)) return <Rooms home={home} />;
  if (home.error.value) return <ErrorState error={home.error.value} onRetry={home.reload} />;
  if (!home.loaded.value) return <Loading />;
  return (
    <Empty icon={mdiHomeOutline} title="No devices here yet">
      {whenEmpty}
    </Empty>
  );
}

function Rooms({ home }: { home: HomeStore }): VNode {
  const [text, setText] = useState("");
  const [roomID, setRoomID] = useState("");
  const [openID, setOpenID] = useState("");
  const box = useRef<HTMLDivElement>(null);
  const columns = useColumns(box);

  const [showsHidden, setShowsHidden] = useState(false);
  const all = home.devices.value;
  const unhidden = useMemo(() => all.filter(({ hidden }) => !hidden), [all]);
  const devices = showsHidden ? all : unhidden;
  const rooms = useMemo(() => roomsOf(devices), [devices]);
  const lines = useMemo(() => {
    const chosen = rooms.filter((room) => room.id === roomID);
    return linesOf(search(chosen.length > 0 ? chosen : rooms, text), columns);
  }, [rooms, roomID, text, columns]);
  const opened = home.live(openID);

  return (
    <div ref={box} style={{ "--columns": columns }} aria-busy={!home.loaded.value}>
      {(devices.length > fewDevices || text || roomID) && (
        <div class="home-filter field">
          <SearchField label="Find a device" value={text} onChange={setText} />
          <select aria-label="Room" value={roomID} onChange={(event) => setRoomID(event.currentTarget.value)}>
            <option value="">All rooms</option>
            {rooms.map((room) => (
              <option key={room.id} value={room.id}>
                {room.name}
              </option>
            ))}
          </select>
        </div>
      )}
      {lines.length > 0 ? (
        <WindowedList label="Devices" items={lines} rowHeight={lineHeight} rowKey={(line) => line.key}>
          {(line) => <LineView home={home} line={line} onOpen={setOpenID} />}
        </WindowedList>
      ) : home.loaded.value ? (
        <Empty icon={mdiMagnify} tone="neutral" title="No device matches" />
      ) : (
        <Loading />
      )}
      {unhidden.length < all.length && (
        <div class="home-hidden">
          <Checkbox
            label={`Show ${count(all.length - unhidden.length, "device")} hidden in Home Assistant`}
            checked={showsHidden}
            onChange={setShowsHidden}
          />
        </div>
      )}
      {opened && <DeviceDialog home={home} device={opened} onClose={() => setOpenID("")} />}
    </div>
  );
}

function LineView({ home, line, onOpen }: { home: HomeStore; line: Line; onOpen: (id: string) => void }): VNode {
  if (!line.devices) {
    return (
      <div class="room-head">
        <h2 class="truncate">{line.room.name}</h2>
        <span class="muted">{count(line.room.devices.length, "device")}</span>
      </div>
    );
  }
  return (
    <div class="tiles">
      {line.devices.map(({ device_id: id }) => (
        <Tile key={id} home={home} id={id} onOpen={onOpen} />
      ))}
    </div>
  );
}
