// Writes a module's constant numbers where they are used. An interpreter looks up an outer variable by its name at
// every use, and cannot work out an index that is made of such variables beforehand.
import { runInNewContext } from 'node:vm';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { parseModule } from './syntax.mjs';

/** MuJS misreads some decimals that are longer. */
const MOST_DIGITS = 12;

const isShortNumber = (value) => Number.isFinite(value) && Number(value.toPrecision(MOST_DIGITS)) === value;

/** The module is run, because some constants are computed, such as the index that `declare` gives a state. */
function constantNumbers(code, program) {
  const statements = program.body.filter(({ type }) => type !== 'ExportNamedDeclaration');
  const declared = statements.flatMap(({ kind, declarations }) => (kind === 'const' ? declarations : []));
  const names = declared.map(({ id }) => id.name).filter((name) => /^[A-Z]/.test(name ?? ''));
  const source = statements.map(({ start, end }) => code.slice(start, end)).join('\n');
  const values = Object.entries(runInNewContext(`${source}; ({ ${names.join()} })`));
  return { ids: new Set(declared.map(({ id }) => id)), numbers: new Map(values.filter(([, v]) => isShortNumber(v))) };
}

export function foldConstants(code) {
  const program = parseModule(code);
  const { ids, numbers } = constantNumbers(code, program);
  const text = new MagicString(code);
  simple(program, {
    Identifier({ name, start, end }) {
      if (numbers.has(name)) text.overwrite(start, end, `(${numbers.get(name)})`);
    },
    VariablePattern(id) {
      if (numbers.has(id.name) && !ids.has(id)) throw new Error(`A local ${id.name} hides the constant of that name`);
    },
  });
  return text.toString();
}
