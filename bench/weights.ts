// Where a bundle's bytes go. Each part is minified on its own, so only the shares mean anything.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { minify } from 'terser';
import { sum } from '../src/cells/curve.js';
import { packagePath } from '../src/files/package.js';

const RUNTIME = packagePath('dist/src/runtime');
const MODEL = /^model\/(fitted|hysteresis|diffusion|kinetics|table|math|model)\./;

function partOf(file: string): string | undefined {
  if (MODEL.test(file)) return 'model';
  if (/(snapshot|migrate)\./.test(file)) return 'snapshots and their migration';
  return file.startsWith('estimator/') ? (/^estimator\/(\w+)\//.exec(file)?.[1] ?? 'options and outputs') : undefined;
}

export async function codeShares(): Promise<string[][]> {
  const sizes = new Map<string, number>();
  for (const file of readdirSync(RUNTIME, { recursive: true, encoding: 'utf8' })) {
    const part = file.endsWith('.js') && partOf(file);
    if (!part) continue;
    const source = readFileSync(join(RUNTIME, file), 'utf8').replace(/^(import .*|export )/gm, '');
    const { code } = await minify(source, { compress: false, mangle: { toplevel: true, properties: true } });
    sizes.set(part, (sizes.get(part) ?? 0) + code!.length);
  }
  const total = sum([...sizes.values()]);
  const rows = [...sizes].sort(([, a], [, b]) => b - a);
  return [['part', '%'], ...rows.map(([part, size]) => [part, ((100 * size) / total).toFixed(0)])];
}
