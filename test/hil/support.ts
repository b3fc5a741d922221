// Scenarios and devices for the bench's tests.
import { nodeBundle } from '../../dist/hil/devices/index.js';
import { localTransport } from '../../dist/hil/devices/transports.js';
import { prepare } from '../../dist/hil/run/prepare.js';
import { runScenario } from '../../dist/hil/run/run.js';
import { loadScenarios, parseScenario } from '../../dist/hil/scenarios/load.js';
import { causes } from '../../dist/hil/verdict/formats.js';
import { judge } from '../../dist/hil/verdict/judge.js';
import { createAgent } from '../../dist/targets/agent/agent.js';

/** No reply is ever this late, however loaded the machine. */
export const PATIENT = ['--timeout', '30000'];

/** A short valid scenario file, with some keys replaced. */
export function scenarioData(changes = {}) {
  return {
    format: 'shellgauge-scenario',
    version: 1,
    name: 'trial',
    cell: 'lg-m50',
    plant: { soc: 0.6 },
    steps: [{ do: 'drive', peak_A: 10, duration_s: 30 }],
    pass: { finalSoc_points: 5 },
    ...changes,
  };
}

export const scenario = (changes) => parseScenario(scenarioData(changes), 'trial.json');
export const builtIn = async (name) => (await loadScenarios([name]))[0];

/** The real agent, on a gauge with some members replaced by those that `flaw(gauge, options)` returns. */
export function agentFor(battery, flaw = () => ({}), heapBytes = undefined) {
  const bundle = nodeBundle(battery);
  const createEstimator = (options) => {
    const gauge = bundle.createEstimator(options);
    const own = flaw(gauge, options);
    const member = (name) => (typeof gauge[name] === 'function' ? gauge[name].bind(gauge) : gauge[name]);
    return new Proxy(own, { get: (_, name) => (name in own ? own[name] : member(name)) });
  };
  return createAgent({ ...bundle, createEstimator }, 'test', heapBytes);
}

/** Runs a scenario in this process and judges it. */
export async function bench(given, { flaw, heapBytes, ...options } = {}) {
  const connect = async (battery) => localTransport(agentFor(battery, flaw, heapBytes));
  const record = await runScenario(await prepare(given), { connect, timeout_ms: 30_000, ...options });
  const verdict = judge(record);
  const failed = verdict.checks.filter((check) => check.result === 'FAIL').map((check) => check.key);
  return { record, verdict, failed, cause: causes(verdict).join('; ') };
}

/** What `hil --json` printed, reduced to what a passing run must show. */
export function outcomeOf({ status, stdout, stderr }) {
  if (!stdout) throw new Error(stderr);
  const { scenarios, notRun } = JSON.parse(stdout);
  return {
    status,
    notRun,
    scenarios,
    failures: scenarios.filter((one) => !one.passed).map((one) => [one.scenario, one.checks]),
  };
}
