// The OVMS plugin: reads the vehicle's metrics each second, and publishes by event, stream and command.
import type { EstimatorOptions, Gauge, Pack } from '../../src/runtime/index.js';
import type { Bundle } from '../es5/facts.js';
import type { Source } from '../input-faults.js';
import { createSession } from '../session.js';
import type { Commands, Files, Metrics } from './api.js';

declare const PubSub: { subscribe(topic: string, handler: () => void): unknown };
declare const OvmsMetrics: Metrics;
declare const OvmsConfig: { Get(param: string, instance: string, usual: string): string };
declare const OvmsEvents: { Raise(event: string): void };
declare const OvmsNotify: { Raise(type: string, subtype: string, message: string): void };
declare const OvmsCommand: Commands;
declare const VFS: Files;
declare const print: (text: string) => void;

/** A file, since the firmware cuts a setting at 2,500 characters and a pack's snapshot is longer. */
const STATE_PATH = '/store/usr/shellgauge.state';
const UPDATE = 'usr.shellgauge.update';
const PUBLISH_S = 10;
/** Flash wears, so the state is saved no more often than this, and only if SoC has moved. */
const SAVE_S = 600;
const SAVE_SOC = 0.005;
/** Vehicles poll their cells seldom, and an older reading belongs to another current. */
const CELLS_AGE_S = 1;

const now_s = (): number => performance.now() / 1000;
const log = (text: string): void => print('shellgauge: ' + text + '\n');

/** The firmware calls a current stale only after two minutes, which is too long to go on counting it. */
function read(metric: string, oldest_s: number): unknown {
  return OvmsMetrics.IsFresh(metric) && OvmsMetrics.Age(metric)! <= oldest_s ? OvmsMetrics.Value(metric) : NaN;
}

function setting(name: string, least = 0, most = 1e6): number | undefined {
  const text = OvmsConfig.Get('usr', 'shellgauge.' + name, '');
  if (text === '') return undefined;
  if (Number(text) >= least && Number(text) <= most) return Number(text);
  const remedy = 'Correct it with: config set usr shellgauge.' + name;
  throw new Error('shellgauge: "' + text + '" is no number from ' + least + ' to ' + most + '. ' + remedy);
}

function ratings(): EstimatorOptions {
  const celsius = (name: string) => setting(name, -60, 150);
  return {
    maxDischarge_A: setting('maxdischarge'),
    maxCharge_A: setting('maxcharge'),
    minDischargeTemperature_C: celsius('mindischargetemp'),
    maxDischargeTemperature_C: celsius('maxdischargetemp'),
    minChargeTemperature_C: celsius('minchargetemp'),
    maxChargeTemperature_C: celsius('maxchargetemp'),
    delay_s: setting('delay', 0, 600),
    absorption_V: setting('absorption', 0, 6),
    float_V: setting('float', 0, 6),
  };
}

function createGauge(bundle: Bundle): Gauge {
  const options = ratings();
  try {
    return bundle.createEstimator(options);
  } catch (error) {
    if (error instanceof RangeError) log('a setting does not suit the cell or another setting. See: config list usr');
    throw error;
  }
}

function vehicleSource(): Source {
  const standIn = 'If the vehicle has none, give a stand-in with: config set usr shellgauge.temperature';
  return {
    current: { name: 'v.b.current', remedy: "Check the bundle's --cell, and its --capacity or --parallel" },
    voltage: { name: 'v.b.voltage', remedy: "Check the metric, and the bundle's --cell and --series" },
    temperature: { name: 'v.b.temp', remedy: 'Check the metric. ' + standIn },
    cells: { name: 'v.b.c.voltage', remedy: "Check the metric and the bundle's --series, or use --readings pack" },
    time: { name: 'performance.now()', remedy: 'Restart the module' },
    standIn_C: setting('temperature', -60, 150),
    warn: log,
  };
}

function start(bundle: Bundle) {
  const gauge = createGauge(bundle);
  const cellCount = ((gauge as Pack).cellSoc || []).length;
  const stale_s = setting('stale') || 10;
  const session = createSession(gauge, setting('horizon') ?? 10, stale_s, vehicleSource());
  const report = () => session.report(now_s());
  let published_s = 0;
  let publishedState = '';
  let saved_s = now_s();
  let savedSoc = NaN;

  /** Writing to flash can stall the module, so never while the vehicle is on or charging. */
  function save(): boolean {
    if (!gauge.ready || OvmsMetrics.Value('v.e.on') || OvmsMetrics.Value('v.c.charging')) return false;
    saved_s = now_s();
    savedSoc = gauge.soc;
    VFS.Save({
      path: STATE_PATH,
      data: gauge.save(),
      fail(error) {
        savedSoc = NaN;
        log(STATE_PATH + ': ' + error + '; the save will be tried again');
      },
    });
    return true;
  }

  function restore(snapshot: string): void {
    try {
      gauge.restore(snapshot);
      savedSoc = gauge.soc;
    } catch (error) {
      log(STATE_PATH + ': ' + (error as Error).message + '; starting afresh');
    }
  }

  function takeSample(time_s: number): void {
    const current_A = read('v.b.current', stale_s) as number;
    const voltage_V = read('v.b.voltage', stale_s) as number;
    if (current_A !== current_A && voltage_V !== voltage_V) return;
    const temperature_C = read('v.b.temp', Infinity) as number;
    // Cell voltages that came during dropped ticks have not been heeded yet.
    const unseen_s = Math.min(Math.round(time_s - session.lastTime_s), stale_s);
    const cells_V = cellCount > 0 && (read('v.b.c.voltage', unseen_s || CELLS_AGE_S) as number[]);
    const read_s = time_s - OvmsMetrics.Age(current_A === current_A ? 'v.b.current' : 'v.b.voltage')!;
    session.sample(read_s, time_s, current_A, voltage_V, temperature_C, cells_V || undefined);
  }

  function tick(): void {
    // Ticks can be dropped, so the time is measured and not counted.
    const time_s = now_s();
    takeSample(time_s);
    const state = session.state(time_s);
    if (state !== publishedState || (state === 'ok' && time_s - published_s >= PUBLISH_S)) {
      published_s = time_s;
      publishedState = state;
      OvmsNotify.Raise('stream', UPDATE, JSON.stringify(report()));
      OvmsEvents.Raise(UPDATE);
    }
    if (time_s - saved_s >= SAVE_S && !(Math.abs(gauge.soc - savedSoc) < SAVE_SOC)) save();
  }

  // Loading takes a while, and a sample taken before it ends would be undone.
  VFS.Load({ path: STATE_PATH, done: restore, always: () => void PubSub.subscribe('ticker.1', tick) });
  PubSub.subscribe('system.shuttingdown', save);
  const show = (): void => print(JSON.stringify(report()) + '\n');
  OvmsCommand.Register?.(show, 'usr', 'shellgauge', 'Battery estimates', '', 0, 0);
  return { report, save };
}

/** The loader starts the plugin once the code that built the bundle has been freed. */
export function wrap(bundle: Bundle): () => ReturnType<typeof start> {
  return () => start(bundle);
}
