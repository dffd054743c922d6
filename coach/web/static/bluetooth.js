// One Web Bluetooth device, kept connected. It is only ever listened to.

const RETRY_MS = 1000;
const SILENT_MS = 30000; // a strap's first packet can take 20 s

/** @param {string} short */
const uuid = (short) => `0000${short}-0000-1000-8000-00805f9b34fb`;

export const HEART_RATE = uuid("2a37");
const BATTERY_SERVICE = uuid("180f");
const BATTERY_LEVEL = uuid("2a19");

/**
 * @typedef {object} Kind
 * @property {Record<string, string[]>} services each with the characteristics that carry its data
 * @property {boolean} alwaysSends so that silence means a dead link
 */

/** @type {Kind} */
export const STRAP = { services: { [uuid("180d")]: [HEART_RATE] }, alwaysSends: true };

/** @type {Kind} */
export const MACHINE = {
  services: { [uuid("1826")]: ["2acd", "2ad1", "2ace", "2ad2"].map(uuid), [uuid("1818")]: [uuid("2a63")] },
  alwaysSends: false,
};

export class Device {
  /** @type {BluetoothDevice | null} */
  chosen = null;
  /** Those being listened to. @type {string[]} */
  characteristics = [];
  #kind;
  #onPacket;
  #attempt = 0; // a newer one makes whatever an older one is still waiting for count for nothing
  #isTrying = false;
  #newsAt = 0;

  /** @param {Kind} kind @param {(characteristic: string, value: DataView) => void} onPacket */
  constructor(kind, onPacket) {
    this.#kind = kind;
    this.#onPacket = onPacket;
    setInterval(() => this.#mend(), RETRY_MS);
  }

  get isConnected() {
    return Boolean(this.chosen?.gatt?.connected) && this.characteristics.length > 0;
  }

  /** Opens the browser's list, so it needs a tap. Rejects if nothing is chosen. */
  async choose() {
    const filters = Object.keys(this.#kind.services).map((service) => ({ services: [service] }));
    const device = await navigator.bluetooth.requestDevice({ filters, optionalServices: [BATTERY_SERVICE] });
    this.forget();
    this.chosen = device;
    device.addEventListener("gattserverdisconnected", () => {
      if (device === this.chosen && !this.#isTrying) this.characteristics = [];
    });
    this.#mend();
  }

  forget() {
    this.#disconnect();
    this.chosen = null;
  }

  #disconnect() {
    this.#attempt++;
    this.#isTrying = false;
    this.characteristics = [];
    this.chosen?.gatt?.disconnect();
  }

  /** It goes by the data as well as the link, which can look healthy while nothing comes. */
  #mend() {
    const isAwaited = this.#kind.alwaysSends || !this.isConnected;
    const isSilent = isAwaited && performance.now() - this.#newsAt > SILENT_MS;
    const gatt = this.chosen?.gatt;
    if (!gatt || ((this.#isTrying || this.isConnected) && !isSilent)) return;
    this.#disconnect();
    this.#isTrying = true;
    this.#newsAt = performance.now();
    const attempt = this.#attempt;
    const isCurrent = () => attempt === this.#attempt;
    this.#listen(gatt, isCurrent).then(
      () => {
        if (isCurrent()) this.#isTrying = false;
      },
      () => isCurrent() && this.#disconnect(),
    );
  }

  /** @param {BluetoothRemoteGATTServer} gatt @param {() => boolean} isCurrent */
  async #listen(gatt, isCurrent) {
    const server = await gatt.connect();
    const found = await this.#characteristicsOf(server);
    if (!isCurrent()) return;
    this.characteristics = [...found.keys()];
    for (const [id, characteristic] of found) {
      characteristic.addEventListener("characteristicvaluechanged", (event) => {
        const { value } = /** @type {BluetoothRemoteGATTCharacteristic} */ (event.target);
        if (!value || !isCurrent()) return;
        this.#newsAt = performance.now();
        this.#onPacket(id, value);
      });
      await characteristic.startNotifications();
    }
    if (found.has(HEART_RATE)) this.#readBattery(server).catch(() => {}); // it is only an extra
  }

  /** @param {BluetoothRemoteGATTServer} server */
  async #characteristicsOf(server) {
    /** @type {Map<string, BluetoothRemoteGATTCharacteristic>} */
    const found = new Map();
    for (const [serviceId, ids] of Object.entries(this.#kind.services)) {
      const service = await server.getPrimaryService(serviceId).catch(() => null);
      for (const id of ids) {
        const characteristic = await service?.getCharacteristic(id).catch(() => null);
        if (characteristic) found.set(id, characteristic);
      }
    }
    return found;
  }

  /** @param {BluetoothRemoteGATTServer} server */
  async #readBattery(server) {
    const service = await server.getPrimaryService(BATTERY_SERVICE);
    const level = await service.getCharacteristic(BATTERY_LEVEL);
    this.#onPacket(BATTERY_LEVEL, await level.readValue());
  }
}
