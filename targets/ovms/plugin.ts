// The OVMS plugin: reads the vehicle's metrics each second, and publishes by event, stream and command.
import type { Pack } from '../../src/runtime/index.js';
import type { Bundle } from '../es5/facts.js';
import { createSession, type Session } from '../session.js';

declare const PubSub: { subscribe(topic: string, handler: () => void): unknown };
declare const OvmsMetrics: {
  HasValue(name: string): boolean | undefined;
  IsStale(name: string): boolean | undefined;
  AsFloat(name: string): number;
  Value(name: string): unknown;
};
declare const OvmsConfig: {
  Get(param: string, instance: string, usual: string): string;
  Set(param: string, instance: string, value: string): void;
};
declare const OvmsEvents: { Raise(event: string): void };
declare const OvmsNotify: { Raise(type: string, subtype: string, message: string): void };
declare const OvmsCommand: {
  Register?(
    run: () => void,
    parent: string,
    name: string,
    help: string,
    usage: string,
    least: number,
    most: number,
  ): void;
};
declare const print: (text: string) => void;

const PUBLISH_MS = 10_000;
/** Flash wears, so the state is saved no more often than this, and only if SoC has moved. */
const SAVE_MS = 600_000;
const SAVE_SOC = 0.005;

const isFresh = (metric: string): boolean => OvmsMetrics.HasValue(metric) === true && !OvmsMetrics.IsStale(metric);
const read = (metric: string): number => (isFresh(metric) ? OvmsMetrics.AsFloat(metric) : NaN);
const setting = (name: string): string => OvmsConfig.Get('usr', 'shellgauge.' + name, '');
const numberSetting = (name: string): number | undefined => (setting(name) === '' ? undefined : Number(setting(name)));

function cellVoltages(session: Session): number[] | undefined {
  const count = ((session.gauge as Pack).cellSoc || []).length;
  const all = count > 0 && isFresh('v.b.c.voltage') ? (OvmsMetrics.Value('v.b.c.voltage') as number[]) : [];
  if (all.length === count) return all;
  // Any other number of cells would be matched to the wrong filters.
  return count === 2 && all.length > 2 ? [Math.min.apply(null, all), Math.max.apply(null, all)] : undefined;
}

export function wrap(bundle: Bundle) {
  const gauge = bundle.createEstimator({
    maxDischarge_A: numberSetting('maxdischarge'),
    maxCharge_A: numberSetting('maxcharge'),
  });
  const session = createSession(gauge, numberSetting('horizon') || 10, 5);
  let [published_ms, saved_ms, savedSoc] = [-Infinity, performance.now(), NaN];
  let publishedState = '';
  try {
    if (setting('state') !== '') gauge.restore(setting('state'));
  } catch (error) {
    print('shellgauge: ' + (error as Error).message + '; starting afresh\n');
  }

  const report = () => session.report(performance.now() / 1000);

  /** Writing to flash can stall the module, so never while the vehicle is on or charging. */
  function save(): boolean {
    if (!gauge.ready || OvmsMetrics.AsFloat('v.e.on') || OvmsMetrics.AsFloat('v.c.charging')) return false;
    OvmsConfig.Set('usr', 'shellgauge.state', gauge.save());
    [saved_ms, savedSoc] = [performance.now(), gauge.soc];
    return true;
  }

  function tick(): void {
    // Ticks can be dropped, so the time is measured and not counted.
    const now_ms = performance.now();
    const [current_A, voltage_V] = [read('v.b.current'), read('v.b.voltage')];
    if (current_A === current_A)
      session.sample(now_ms / 1000, now_ms / 1000, current_A, voltage_V, read('v.b.temp'), cellVoltages(session));
    const state = session.state(now_ms / 1000);
    if (state !== publishedState || (state === 'ok' && now_ms - published_ms >= PUBLISH_MS)) {
      [published_ms, publishedState] = [now_ms, state];
      OvmsNotify.Raise('stream', 'usr.shellgauge.update', JSON.stringify(report()));
      OvmsEvents.Raise('usr.shellgauge.update');
    }
    if (now_ms - saved_ms >= SAVE_MS && !(Math.abs(gauge.soc - savedSoc) < SAVE_SOC)) save();
  }

  PubSub.subscribe('ticker.1', tick);
  PubSub.subscribe('system.shuttingdown', save);
  // Older firmware has no commands for scripts.
  if (OvmsCommand.Register)
    OvmsCommand.Register(
      () => print(JSON.stringify(report()) + '\n'),
      'usr',
      'shellgauge',
      'Battery estimates',
      '',
      0,
      0,
    );
  return { report, save };
}
