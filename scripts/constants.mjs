// Writes a module's constant numbers where they are used. An interpreter looks up an outer variable by its name at
// every use, and cannot work out an index that is made of such variables beforehand.
import { runInNewContext } from 'node:vm';
import { ancestor, findNodeAt } from 'acorn-walk';
import MagicString from 'magic-string';
import { parseModule, refuse, replaceUse } from './syntax.mjs';

/** MuJS misreads some decimals that are longer. */
const MOST_DIGITS = 12;

const isShortNumber = (value) => Number.isFinite(value) && Object.is(Number(value.toPrecision(MOST_DIGITS)), value);

const onlyReads = (init) =>
  !findNodeAt(init, null, null, (type) => /Call|New|Assignment|Update|Tagged|Unary/.test(type));

/** The module is run, because some constants are computed, such as the index that `declare` gives a state. */
function constantNumbers(code, program) {
  const statements = program.body.filter(({ type }) => type !== 'ExportNamedDeclaration');
  const declared = statements.flatMap(({ kind, declarations }) => (kind === 'const' ? declarations : []));
  const names = declared.map(({ id }) => id.name).filter((name) => /^[A-Z]/.test(name ?? ''));
  const source = statements.map(({ start, end }) => code.slice(start, end)).join('\n');
  const values = Object.entries(runInNewContext(`'use strict'; ${source}; ({ ${names.join()} })`));
  return { ids: new Set(declared.map(({ id }) => id)), numbers: new Map(values.filter(([, v]) => isShortNumber(v))) };
}

export function foldConstants(code) {
  const program = parseModule(code);
  const { ids, numbers } = constantNumbers(code, program);
  const text = new MagicString(code);
  ancestor(program, {
    Identifier(use, ancestors) {
      if (numbers.has(use.name)) replaceUse(text, use, ancestors.at(-2), `(${numbers.get(use.name)})`);
    },
    // The minifier would keep a read such as `LIST.length`, in case it is a getter.
    VariableDeclarator({ id, init }) {
      if (numbers.has(id.name) && onlyReads(init)) text.overwrite(init.start, init.end, String(numbers.get(id.name)));
    },
    VariablePattern(id) {
      if (numbers.has(id.name) && !ids.has(id))
        refuse(code, id, `A local ${id.name} hides the constant of that name, so rename it`);
    },
  });
  return text.toString();
}
