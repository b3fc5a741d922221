import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { freePort } from './processes.js';
import { AT_REST } from './samples.js';
import { Site } from './site.js';

const LOGIN = { SHELLGAUGE_MQTT_USERNAME: 'shed-login', SHELLGAUGE_MQTT_PASSWORD: 'made-up-for-this-test' };

/** A second listener that wants TLS, a client's certificate and a password. Each certificate signs itself. */
async function guardedSite() {
  const site = new Site();
  const run = (command, args) => execFileSync(command, args.split(' '), { cwd: site.folder, stdio: 'pipe' });
  for (const name of ['server', 'client']) {
    const subject = `-subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
    const files = `-keyout ${name}.key -out ${name}.pem`;
    run('openssl', `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 ${subject} ${files}`);
  }
  run('mosquitto_passwd', `-c -b passwords ${Object.values(LOGIN).join(' ')}`);
  const port = await freePort();
  site.brokerSettings = [
    `listener ${port} 127.0.0.1`,
    ...['cafile client.pem', 'certfile server.pem', 'keyfile server.key', 'require_certificate true'],
    ...['password_file passwords', 'allow_anonymous false'],
  ].join('\n');
  await site.startBroker();
  const url = `mqtts://127.0.0.1:${port}`;
  return { site, broker: { url, caFile: 'server.pem', certFile: 'client.pem', keyFile: 'client.key' } };
}

test('works over TLS with credentials, and does not show them even with debug output on', async () => {
  const { site, broker } = await guardedSite();
  const gateway = await site.startGateway({ broker }, { ...LOGIN, DEBUG: '*' });
  expect((await site.ask('a', [AT_REST]))[0].soc).toBeGreaterThan(0.4);
  expect(await gateway.stop()).toBe(0);
  expect(gateway.output).toContain('mqtt-packet');
  for (const secret of Object.values(LOGIN)) expect(gateway.output).not.toContain(secret);
});

test('says that a login was refused, without repeating it', async () => {
  const { site, broker } = await guardedSite();
  const gateway = site.launch({ broker }, { ...LOGIN, SHELLGAUGE_MQTT_PASSWORD: 'mistyped' });
  await site.broker.says('not authorised', 2);
  expect(await gateway.stop()).toBe(0);
  expect(gateway.output.match(/Not authorized/g)).toHaveLength(1);
  expect(gateway.output).not.toMatch(/mistyped|shed-login|Connected/);
});

test('does not trust a broker that its authority did not sign', async () => {
  const { site, broker } = await guardedSite();
  const gateway = site.launch({ broker: { ...broker, caFile: 'client.pem' } }, LOGIN);
  await gateway.says('signed certificate');
  expect(gateway.output).not.toContain('Connected');
});

test('names a certificate or key that it cannot use, and a password with no name', async () => {
  const { site, broker } = await guardedSite();
  writeFileSync(site.path('notes.txt'), 'no certificate');
  for (const [changes, env, message] of [
    [{ caFile: 'notes.txt' }, LOGIN, 'notes.txt: it is not a certificate'],
    [{ caFile: 'absent.pem' }, LOGIN, 'absent.pem: cannot read'],
    [{ keyFile: 'server.key' }, LOGIN, 'server.key: it is not the unencrypted key of'],
    [{}, { ...LOGIN, SHELLGAUGE_MQTT_USERNAME: '' }, 'is set without SHELLGAUGE_MQTT_USERNAME'],
  ]) {
    const gateway = site.launch({ broker: { ...broker, ...changes } }, env);
    expect(await gateway.exitCode()).toBe(2);
    expect(gateway.output).toContain(message);
  }
});
