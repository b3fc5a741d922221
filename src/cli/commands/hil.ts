import { connectorFor } from '../../../hil/devices/index.js';
import { prepare } from '../../../hil/run/prepare.js';
import { runScenario, type RunRecord } from '../../../hil/run/run.js';
import { inputsOf, listScenarios, loadScenarios } from '../../../hil/scenarios/load.js';
import {
  causes,
  CHECK_HEADER,
  checkRows,
  costText,
  junitXml,
  pacingText,
  sampleLog,
  tally,
} from '../../../hil/verdict/formats.js';
import { judge, type Verdict } from '../../../hil/verdict/judge.js';
import { benchReport, comparisonText } from '../../../hil/verdict/report.js';
import { InputError } from '../../files/errors.js';
import { AtomicFile, refuseOverwrite } from '../../files/output.js';
import { renderTable } from '../../report/text.js';
import { note, print, printJson } from '../terminal.js';

interface Flags {
  device: string;
  baud: number;
  ram?: number;
  boundedStep?: boolean;
  timeout: number;
  realtime?: boolean | number;
  report?: string;
  junit?: string;
  log?: string;
  json?: boolean;
  list?: boolean;
}

interface Run {
  record: RunRecord;
  verdict: Verdict;
}

function printTable(runs: Run[], device: string, notRun: string[]): void {
  const rows = runs.flatMap(({ verdict }) =>
    checkRows(verdict).map((row, i) => [i === 0 ? verdict.scenario : '', ...row]),
  );
  const verdicts = runs.map(({ verdict }) => verdict);
  const cost = costText(runs[0].verdict);
  const remarks = [
    ...runs.flatMap(({ record }) => (record.compared ? `${record.scenario.name}, ${comparisonText(record)}` : [])),
    ...(cost ? [`Cost in ${runs[0].verdict.scenario}${device === 'cortex-m4' ? ' (emulated)' : ''}: ${cost}`] : []),
    ...verdicts.filter(pacingText).map((verdict) => `${verdict.scenario}: ${pacingText(verdict)}`),
    ...verdicts.flatMap((verdict) => causes(verdict).map((cause) => `${verdict.scenario} failed: ${cause}`)),
    tally(verdicts, notRun, device),
  ];
  print(`${renderTable([['scenario', ...CHECK_HEADER], ...rows])}\n\n${remarks.join('\n')}`);
}

export async function run(names: string[], flags: Flags): Promise<void> {
  if (flags.list) return print(renderTable([['scenario', 'set', 'description'], ...(await listScenarios())]));
  const { timeout: timeout_ms, baud, ram: ram_KB, boundedStep } = flags;
  const connect = connectorFor(flags.device, { timeout_ms, baud, ram_KB, boundedStep });
  const scenarios = await loadScenarios(names);
  if (flags.log && scenarios.length > 1) throw new InputError('--log holds one run. Name one scenario.');
  refuseOverwrite([flags.report, flags.junit, flags.log], [...names, ...scenarios.flatMap(inputsOf)]);
  const setups = await Promise.all(scenarios.map(prepare));
  const [report, junit, log] = [flags.report, flags.junit, flags.log].map((path) =>
    path === undefined ? undefined : new AtomicFile(path),
  );

  const runs: Run[] = [];
  for (const setup of setups) {
    const { scenario } = setup;
    note(`[${runs.length + 1}/${scenarios.length}] ${scenario.name} on ${flags.device}`);
    const record = await runScenario(setup, {
      connect,
      timeout_ms: flags.timeout,
      speed: Number(flags.realtime) || undefined,
    });
    if (scenario.plant.recording) note(`The reference is ${record.origin}.`);
    runs.push({ record, verdict: judge(record) });
    if (record.isDeviceLost) break;
  }
  const verdicts = runs.map(({ verdict }) => verdict);
  const notRun = scenarios.slice(runs.length).map((scenario) => scenario.name);
  const passed = verdicts.every((verdict) => verdict.passed);
  report?.write(benchReport(flags.device, runs, notRun));
  junit?.write(junitXml(verdicts, notRun));
  log?.write(sampleLog(runs[0].record));
  for (const file of [report, junit, log]) file?.commit();
  if (flags.json) printJson({ passed, device: flags.device, scenarios: verdicts, notRun });
  else printTable(runs, flags.device, notRun);
  if (!passed) process.exitCode = 1;
}
