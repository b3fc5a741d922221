import type { z } from 'zod';
import { InputError, nearest } from './errors.js';

type Issue = z.core.$ZodIssue;

function pathText(path: readonly PropertyKey[]): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').replace(/^\./, '') || 'the top level';
}

/** Of a union's alternatives, reports on the one whose type the value has. */
function unwrap(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  // The path leads to the key that names the alternative, but the input is the whole object.
  if (issue.discriminator) return [{ ...issue, input: (issue.input as Record<string, unknown>)[issue.discriminator] }];
  const isWrongType = (inner: Issue): boolean => inner.code === 'invalid_type' && inner.path.length === 0;
  const meant = issue.errors.filter((issues) => !issues.some(isWrongType));
  if (meant.length !== 1) return [issue];
  return meant[0].flatMap((inner) => unwrap({ ...inner, path: [...issue.path, ...inner.path] }));
}

function describe(issues: Issue[]): string {
  const missing = issues.filter((issue) => issue.input === undefined && issue.code !== 'custom');
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) {
    // A misspelt key is both unknown and missing: say it once.
    const siblings = missing.filter((issue) => pathText(issue.path.slice(0, -1)) === pathText(unknown.path));
    const meant = nearest(
      unknown.keys[0],
      siblings.map((issue) => String(issue.path.at(-1))),
    );
    const remedy = meant ? `Did you mean "${meant}"?` : 'Correct its spelling or remove it.';
    return `${pathText([...unknown.path, unknown.keys[0]])}: unknown key. ${remedy}`;
  }
  const [issue] = issues;
  if (missing.includes(issue)) return `${pathText(issue.path)}: missing. Add it.`;
  if (issue.code === 'custom') return `${pathText(issue.path)}: ${issue.message}`;
  const expected = issue.message.replace(/^[^:]*: /, '').replace(/, received .*/, '');
  return `${pathText(issue.path)}: ${expected}, found ${JSON.stringify(issue.input).slice(0, 60)}. Correct the value.`;
}

/** Checks data against a schema, and throws one error that names the file and the key. */
export function validate<Schema extends z.ZodType>(schema: Schema, data: unknown, source: string): z.output<Schema> {
  const result = schema.safeParse(data, { reportInput: true });
  if (result.success) return result.data;
  throw new InputError(`${source}: ${describe(result.error.issues.flatMap(unwrap))}`);
}

/** Refuses a file from a later release before its new keys can be mistaken for typing errors. */
export function checkVersion(data: unknown, newest: number, source: string): void {
  const version = (data as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > newest) {
    throw new InputError(`${source}: format version ${version} is newer than ${newest}. Upgrade Shellgauge.`);
  }
}
