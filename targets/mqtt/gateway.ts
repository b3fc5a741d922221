// Samples from MQTT or a serial line; estimates to MQTT.
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { MqttClient } from 'mqtt';
import { messageOf } from '../../src/files/errors.js';
import type { BatteryKind } from '../live-battery.js';
import type { Report } from '../session.js';
import { connectBroker } from './broker.js';
import type { GatewayConfig } from './config.js';
import { Fleet } from './fleet.js';

const WATCH_MS = 250;
const STATS_MS = 10_000;
const FAREWELL_MS = 2000;
/** Estimates are dropped, not queued, for a broker that is this far behind. */
const MOST_BACKLOG_B = 8 * 2 ** 20;

type Log = (line: string) => void;

function subscribe(client: MqttClient, topic: string, fleet: Fleet, log: Log): void {
  const level = topic.split('/').indexOf('+');
  client.on('connect', () =>
    client.subscribe(topic, (error) => log(error ? `Cannot subscribe: ${error.message}.` : `Reading ${topic}.`)),
  );
  client.on('message', (source, payload, { retain }) => {
    if (retain) fleet.drop('retained', 'it was retained, so it may be of any age');
    else fleet.receive(source.split('/')[level], payload, JSON.parse);
  });
}

/** Runs until `signal` aborts, and then saves and says goodbye. */
export async function runGateway(
  config: GatewayConfig,
  kind: BatteryKind,
  log: Log,
  signal: AbortSignal,
): Promise<void> {
  const { outputPrefix, input } = config;
  const serialInput = input.serial && (await import('./serial-input.js'));
  const publish = (name: string, report: Report, isChange: boolean): void => {
    if (!client.connected || (!isChange && client.stream.writableLength > MOST_BACKLOG_B)) return;
    // Only zero limits are retained: a real one could be read long after it stopped being true.
    client.publish(`${outputPrefix}/${name}/estimate`, JSON.stringify(report), { retain: report.state !== 'ok' });
  };
  const fleet = new Fleet(config, kind, publish, log);
  const client = connectBroker(config, log);
  const publishStats = (): void =>
    void client.publish(
      `${outputPrefix}/stats`,
      JSON.stringify({ batteries: fleet.size, samples: fleet.samples, dropped: fleet.dropped }),
    );
  const save = (): void => {
    try {
      fleet.save();
    } catch (error) {
      log(`${messageOf(error)} Estimates go on, and the save will be tried again.`);
    }
  };

  client.on('connect', () => {
    client.publish(`${outputPrefix}/availability`, 'online', { qos: 1, retain: true });
    fleet.announceAll(true);
  });
  if (input.topic) subscribe(client, input.topic, fleet, log);
  const reading = serialInput?.readSerial(config, fleet, log, signal);
  const timers = [
    setInterval(() => fleet.announceAll(false), WATCH_MS),
    setInterval(() => client.connected && publishStats(), STATS_MS),
    setInterval(save, 1000 * config.save_s),
  ];

  if (!signal.aborted) await once(signal, 'abort');
  timers.forEach(clearInterval);
  client.removeAllListeners('message');
  await reading;
  save();
  if (client.connected) {
    fleet.announceStale();
    publishStats();
    const farewell = client.publishAsync(`${outputPrefix}/availability`, 'offline', { qos: 1, retain: true });
    await Promise.race([farewell.catch(() => {}), setTimeout(FAREWELL_MS, undefined, { ref: false })]);
  }
  await client.endAsync(true);
  log(`Stopped after ${fleet.samples} samples.`);
}
