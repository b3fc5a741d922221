// A folder with a mosquitto, a client that hears all that the gateway says, and the gateway's command.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { onTestFinished } from 'vitest';
import { CLI } from '../../support/cli.js';
import { freePort, start, until } from './processes.js';
import { gatewayConfig } from './samples.js';

export class Site {
  folder = mkdtempSync(join(tmpdir(), 'shellgauge-'));
  /** The payloads heard, by topic. */
  heard = new Map();
  brokerSettings = '';
  port;
  broker;
  client;

  constructor() {
    onTestFinished(() => rmSync(this.folder, { recursive: true, force: true }));
  }

  static async open() {
    const site = new Site();
    await site.startBroker();
    return site;
  }

  path(name) {
    return join(this.folder, name);
  }

  async startBroker() {
    this.port ??= await freePort();
    const settings = [
      `user ${userInfo().username}`,
      'per_listener_settings true',
      'set_tcp_nodelay true',
      // Otherwise the broker drops messages for a client that a busy machine has held up.
      'max_queued_messages 0',
      `listener ${this.port} 127.0.0.1`,
      'allow_anonymous true',
      this.brokerSettings,
    ];
    writeFileSync(this.path('mosquitto.conf'), `${settings.join('\n')}\n`);
    this.broker = start('/usr/sbin/mosquitto', ['-c', 'mosquitto.conf'], { cwd: this.folder });
    await this.broker.says(' running');
    this.client = await this.listen(this.heard);
  }

  async listen(heard) {
    const client = await connectAsync(`mqtt://127.0.0.1:${this.port}`, { reconnectPeriod: 0 });
    onTestFinished(() => client.endAsync(true));
    client.stream.setNoDelay(true);
    client.on('message', (topic, payload) => {
      if (!heard.has(topic)) heard.set(topic, []);
      heard.get(topic).push(payload.toString());
    });
    await client.subscribeAsync('shellgauge/#');
    return client;
  }

  launch(changes = {}, env = {}) {
    const config = gatewayConfig({ broker: { url: `mqtt://127.0.0.1:${this.port}` }, ...changes });
    writeFileSync(this.path('gateway.json'), JSON.stringify(config));
    const args = [CLI, 'gateway', '--config', this.path('gateway.json')];
    return start(process.execPath, args, { env: { ...process.env, ...env } });
  }

  /** Resolves once the gateway is reading its input. */
  async startGateway(changes = {}, env = {}) {
    const gateway = this.launch(changes, env);
    await gateway.says('Reading ');
    return gateway;
  }

  send(name, message, options = {}) {
    this.client.publish(`bms/${name}/sample`, typeof message === 'string' ? message : JSON.stringify(message), options);
  }

  payloads(topic) {
    return this.heard.get(`shellgauge/${topic}`) ?? [];
  }

  reports(name, state) {
    const reports = this.payloads(`${name}/estimate`).map((payload) => JSON.parse(payload));
    return reports.filter((report) => report.state === state);
  }

  /** Sends good samples, and gives their estimates. */
  async ask(name, samples) {
    const before = this.reports(name, 'ok').length;
    for (const sample of samples) this.send(name, sample);
    await until(() => this.reports(name, 'ok').length >= before + samples.length);
    return this.reports(name, 'ok').slice(before);
  }

  availabilityIs(word) {
    return until(() => this.payloads('availability').at(-1) === word);
  }

  /** Stops the gateway, and gives its exit code and last counts. */
  async finish(gateway) {
    const code = await gateway.stop();
    await this.availabilityIs('offline');
    return { code, ...JSON.parse(this.payloads('stats').at(-1)) };
  }

  savedStates() {
    return new Map(JSON.parse(readFileSync(this.path('state/gateway.json'), 'utf8')).batteries);
  }
}
