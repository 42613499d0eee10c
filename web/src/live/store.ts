import { batch, signal, type Signal } from "@preact/signals";
import { api, type Schemas } from "../api/client";
import { ApiError } from "../api/error";
import { follow } from "../api/socket";

export type Device = Schemas["Device"];
type Event = Schemas["Event"];

/** The first page is small so that something shows at once. */
const firstPage = 250;
const laterPage = 1000;
const batchMs = 80;
/** With more newcomers than this, reading the home anew is cheaper than asking for each. */
const mostAskedSingly = 10;
/** Three heartbeats. */
const silenceMs = 45_000;

/** The caller's devices, kept current over the event socket. */
export class HomeStore {
  /** By id. It changes when devices come, go or are renamed, and not with their states: for those, see live. */
  readonly devices = signal<readonly Device[]>([]);
  /** Whether devices has every page. */
  readonly loaded = signal(false);
  /** Why the last read or connection failed. */
  readonly error = signal<unknown>();
  readonly link = signal<"up" | "core-down" | "lost">("up");

  private readonly current = new Map<string, Signal<Device>>();
  private waiting: Event[] = [];
  private timer: number | undefined;
  private seq: number | undefined;
  private coreIsUp = true;
  private wanted = false;
  private reading = false;
  /** Whether the home must be read, as soon as that is possible. */
  private stale = false;
  private unfollow: (() => void) | undefined;

  /** A device as it is now. A component that calls this renders again when that device changes. */
  live(id: string): Device | undefined {
    return this.current.get(id)?.value;
  }

  /** Follows only Core's connection, until someone wants the devices. */
  start(): void {
    this.unfollow ??= follow<Event>("/events/stream", {
      query: () => ({ heartbeat: true, since: this.seq, type: this.wanted ? undefined : ["connection_changed"] }),
      silenceMs,
      onMessage: (event) => this.receive(event),
      onClose: (error) => {
        if (this.seq === undefined) this.coreIsUp = true;
        this.link.value = "lost";
        if (error) this.error.value = error;
        // Behind a proxy that passes no sockets, this is all that keeps the home current.
        else if (this.seq === undefined) this.reload();
      },
    });
  }

  stop(): void {
    this.unfollow?.();
    clearTimeout(this.timer);
    this.unfollow = this.timer = this.seq = undefined;
    this.coreIsUp = true;
  }

  /** Reads the devices, and follows them from then on. */
  want(): void {
    if (this.wanted && this.unfollow) return this.reload();
    this.stop();
    this.wanted = true;
    this.start();
  }

  /** Reads the home anew, and shows the old one meanwhile. */
  readonly reload = (): void => {
    this.stale = true;
    if (this.wanted && !this.reading) void this.read();
  };

  private receive(event: Event): void {
    const isFirst = this.seq === undefined;
    this.seq = event.seq;
    if (event.type === "connection_changed") this.coreIsUp = event.connected ?? false;
    // After a resync the server speaks of Core only if it is away.
    else if (event.type === "resync") this.coreIsUp = true;
    else if (event.type.startsWith("device_")) this.queue(event);
    this.link.value = this.coreIsUp ? "up" : "core-down";

    // Reading begins only once the socket is open, so that no change falls between the two.
    const retries = this.stale && !this.reading && !event.type.startsWith("device_");
    if (isFirst || event.type === "resync" || retries) this.reload();
    else if (!this.stale && !this.reading) this.error.value = undefined;
  }

  private queue(event: Event): void {
    this.waiting.push(event);
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (!this.reading) this.applyWaiting();
    }, batchMs);
  }

  private async read(): Promise<void> {
    this.reading = true;
    try {
      while (this.stale && this.unfollow) {
        this.stale = false;
        const devices = await this.readDevices();
        batch(() => {
          this.replace(devices);
          this.loaded.value = true;
          this.error.value = undefined;
        });
      }
    } catch (error) {
      this.stale = true;
      this.error.value = error;
    }
    this.reading = false;
    this.applyWaiting();
  }

  private async readDevices(): Promise<Device[]> {
    const devices: Device[] = [];
    for (;;) {
      // Each page starts with the last of the one before. If it does not, devices came or went and the pages have shifted.
      const last = devices.at(-1);
      const query = last ? { limit: laterPage, offset: devices.length - 1 } : { limit: firstPage };
      const { items, total } = await api.page("/devices", { query });
      if (last && items[0]?.device_id !== last.device_id) this.stale = true;
      const fresh = items.filter((device) => !last || device.device_id > last.device_id);
      devices.push(...fresh);
      if (fresh.length === 0 || devices.length >= total) return devices;
      if (!last && !this.loaded.peek()) this.replace(devices);
    }
  }

  private replace(devices: Device[]): void {
    const kept = new Set(devices.map((device) => device.device_id));
    batch(() => {
      for (const id of this.current.keys()) if (!kept.has(id)) this.current.delete(id);
      for (const device of devices) this.put(device);
      this.devices.value = [...devices];
    });
  }

  private put(device: Device): void {
    const known = this.current.get(device.device_id);
    if (known) known.value = device;
    else this.current.set(device.device_id, signal(device));
  }

  private applyWaiting(): void {
    const unknown = new Set<string>();
    let listChanged = false;
    batch(() => {
      for (const { type, device_id: id = "", current, name, truncated } of this.waiting.splice(0)) {
        const was = this.current.get(id)?.peek();
        if (type === "device_removed") {
          unknown.delete(id);
          listChanged = this.current.delete(id) || listChanged;
        } else if (!was || !current || truncated) {
          unknown.add(id);
        } else {
          this.put({ ...was, ...current, name: name ?? was.name });
          listChanged ||= name !== was.name;
        }
      }
      if (listChanged) this.publishList();
    });
    if (unknown.size === 0 || this.stale) return;
    if (unknown.size > mostAskedSingly) this.reload();
    else void this.readSome([...unknown]);
  }

  /** An event does not say where a new device is, or whether the caller controls it. */
  private async readSome(ids: string[]): Promise<void> {
    this.reading = true;
    const results = await Promise.allSettled(ids.map((id) => api.get("/devices/{id}", { path: { id } })));
    this.reading = false;
    for (const result of results) {
      if (result.status === "fulfilled") this.put(result.value);
      else if (!(result.reason instanceof ApiError && result.reason.status === 404)) this.stale = true;
    }
    this.publishList();
    if (this.stale) this.reload();
    else this.applyWaiting();
  }

  private publishList(): void {
    const devices = Array.from(this.current.values(), (device) => device.peek());
    this.devices.value = devices.sort((a, b) => (a.device_id < b.device_id ? -1 : 1));
  }
}
