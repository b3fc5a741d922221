// npm run validate [part...] [--checks-only]: scores the product on public data and against the P2D. docs/validation.md explains it.
import { InputError } from '../src/files/errors.js';
import { renderTable } from '../src/report/text.js';
import { bpx } from './bpx.js';
import { dataPath } from './data.js';
import { drives, health } from './drives.js';
import { fitting, refit } from './fitting.js';
import { availability } from './limits/availability.js';
import { closedLoop } from './limits/closed-loop.js';
import { limits } from './limits/limits.js';
import { pulses } from './limits/pulses.js';
import { fieldLogs } from './field-logs.js';
import { logs } from './logs.js';
import { a123, aboutEnergy, lgM50 } from './measured.js';
import { panasonic } from './panasonic.js';
import { reduced } from './reduced.js';
import { references } from './references.js';
import { boundedStep } from './scoreboard/bounded.js';
import { quick, SCOREBOARD } from './scoreboard/parts.js';
import { isAsPublished, passes, type Check, type Scope, type Section } from './section.js';

type Part = (scope: Scope) => Section | Section[] | Promise<Section | Section[]>;

const CHECKS_ONLY = '--checks-only';

const POWER: Part[] = [closedLoop, limits, availability, pulses];

const PARTS: Part[] = [
  ...SCOREBOARD,
  boundedStep,
  references,
  reduced,
  bpx,
  logs,
  fieldLogs,
  drives,
  ...POWER,
  health,
  aboutEnergy,
  lgM50,
  panasonic,
  a123,
  fitting,
  refit,
];

/** What each name on the command line runs. */
const CHOICES = new Map<string, Part[]>([
  ['quick', [quick]],
  ['scoreboard', SCOREBOARD],
  ['power', POWER],
  ...PARTS.map((part): [string, Part[]] => [part.name, [part]]),
]);

function describe({ name, measured, atMost, atLeast }: Check): string {
  const bounds = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`];
  return `${name}: ${Number(measured.toPrecision(4))}, target ${bounds.filter(Boolean).join(' and ')}`;
}

async function validate(args: string[]): Promise<boolean> {
  const chosen = args.filter((arg) => arg !== CHECKS_ONLY);
  const scope = { hasTunedBaselines: !args.includes(CHECKS_ONLY) };
  const names = [...CHOICES.keys()];
  const unknown = chosen.find((name) => !names.includes(name));
  if (unknown) throw new InputError(`There is no part "${unknown}". Choose from ${names.join(', ')}.`);
  dataPath();
  const tally = { passed: 0, missed: 0, failed: 0 };
  for (const part of chosen.length > 0 ? new Set(chosen.flatMap((name) => CHOICES.get(name)!)) : PARTS) {
    const start_ms = Date.now();
    const sections = [await part(scope)].flat();
    const took_s = Math.round((Date.now() - start_ms) / 1000);
    for (const { title, header, rows, checks } of sections) {
      console.log(`\n${title} (${part.name}, ${took_s} s)`);
      console.log(renderTable([header, ...rows]));
      for (const check of checks) {
        const outcome = passes(check) ? 'passed' : isAsPublished(check) ? 'missed' : 'failed';
        tally[outcome]++;
        if (outcome !== 'passed') console.log(`${outcome === 'failed' ? 'FAILED' : 'Known miss'}: ${describe(check)}`);
      }
    }
  }
  console.log(`\n${tally.missed} targets missed as published\n${tally.passed} passed, ${tally.failed} failed`);
  return tally.failed === 0;
}

try {
  process.exitCode = (await validate(process.argv.slice(2))) ? 0 : 1;
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
