// What the passes share: parsing, scopes, and the way to refuse code.
import { parse } from 'acorn';
import { analyze } from 'eslint-scope';

const LANGUAGE = { ecmaVersion: 2022, sourceType: 'module' };

export const parseModule = (code, onComment) => parse(code, { ...LANGUAGE, ranges: true, onComment });

/** A module's scopes, and the reference that each use of a name is. */
export function scopesOf(program) {
  const manager = analyze(program, LANGUAGE);
  const references = manager.scopes.flatMap((scope) => scope.references);
  return { manager, references: new Map(references.map((reference) => [reference.identifier, reference])) };
}

/** A test of whether the comment just before a node has this tag. */
export function markedWith(tag, code, comments) {
  const marks = comments.filter((comment) => comment.value.includes(tag));
  return (node) => marks.some((mark) => mark.end <= node.start && !code.slice(mark.end, node.start).trim());
}

export const isInside = (node, outer) => node.start >= outer.start && node.end <= outer.end;

/** Stops the build. The passes see all modules joined into one, so the place is given by its text. */
export function refuse(code, node, reason) {
  const line = code.slice(code.lastIndexOf('\n', node.start) + 1).split('\n', 1)[0];
  throw new Error(`${reason}. It is in this line: ${line.trim()}`);
}

/** A pass cannot give a meaning to a name that the source has a variable of. */
export function reserveNames(code, program, names) {
  const { manager } = scopesOf(program);
  const taken = manager.scopes.flatMap((scope) => scope.variables).find(({ name }) => names.includes(name));
  if (taken) refuse(code, taken.identifiers[0], `The build needs the name ${taken.name}, so rename this variable`);
}

/** Puts `source` in the place of a variable that is read. `{ x }` has to keep its key. */
export function replaceUse(text, use, parent, source) {
  text.overwrite(use.start, use.end, parent?.shorthand ? `${use.name}: ${source}` : source);
}
