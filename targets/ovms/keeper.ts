// Keeps the gauge's state in the module's flash. Scripts are not told of a shutdown, so it is saved as it changes.
import type { Gauge } from '../../src/runtime/index.js';
import type { Files, Metrics } from './api.js';

declare const OvmsMetrics: Metrics;
declare const VFS: Files;

/** A file, since the firmware cuts a setting at 2,500 characters and a pack's snapshot is longer. */
const STATE_PATH = '/store/usr/shellgauge.state';
/** Flash wears, so the state is saved only if SoC has moved, and in a parked vehicle no more often than this. */
const SAVE_S = 600;
const SAVE_SOC = 0.005;
/** A gauge's snapshots differ in length only by their checksums. */
const LONGEST_CHECKSUM = 10;

/** Writing to flash can stall the module, which its manual warns against while the vehicle is on or charging. */
const isInUse = (): boolean => !!(OvmsMetrics.Value('v.e.on') || OvmsMetrics.Value('v.c.charging'));

export class Keeper {
  /** Loading takes a while, and a sample taken before it ends would be undone. */
  isLoaded = false;
  private savedSoc = NaN;
  private wasInUse = false;
  private longest_B = 0;

  constructor(
    private readonly gauge: Gauge,
    private saved_s: number,
    private readonly log: (text: string) => void,
  ) {
    const startAfresh = (cause: string): void => log(STATE_PATH + ': ' + cause + '; starting afresh');
    VFS.Load({
      path: STATE_PATH,
      done: (snapshot) => {
        try {
          gauge.restore(snapshot);
          this.savedSoc = gauge.soc;
        } catch (error) {
          startAfresh((error as Error).message);
        }
      },
      fail: (error) => error === 'file not found' || startAfresh(error),
      always: () => (this.isLoaded = true),
    });
  }

  /** False if there is nothing to save yet, or the vehicle is in use. */
  save(time_s: number): boolean {
    if (!this.gauge.ready || isInUse()) return false;
    this.saved_s = time_s;
    this.savedSoc = this.gauge.soc;
    VFS.Save({
      path: STATE_PATH,
      data: this.snapshot(),
      fail: (error) => {
        this.savedSoc = NaN;
        this.log(STATE_PATH + ': ' + error + '; the save will be tried again');
      },
    });
    return true;
  }

  /** The end of a drive or a charge is told from the metrics, since its event can be dropped as a tick can. */
  saveIfDue(time_s: number): void {
    const isDue = this.wasInUse || time_s - this.saved_s >= SAVE_S;
    this.wasInUse = isInUse();
    if (isDue && !(Math.abs(this.gauge.soc - this.savedSoc) < SAVE_SOC)) this.save(time_s);
  }

  /** As bytes. A text is in the heap twice while it is joined, and a large pack leaves room for it only once. */
  private snapshot(): Uint8Array {
    if (!this.longest_B) {
      let length = LONGEST_CHECKSUM;
      for (let next = this.gauge.startSave(), piece; (piece = next());) length += piece.length;
      this.longest_B = length;
    }
    const bytes = new Uint8Array(this.longest_B);
    let at = 0;
    for (let next = this.gauge.startSave(), piece; (piece = next());) {
      for (let i = 0; i < piece.length; i++) bytes[at++] = piece.charCodeAt(i);
    }
    return bytes.subarray(0, at);
  }
}
