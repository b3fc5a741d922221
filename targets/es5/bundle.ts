// The runtime and one cell as a single ES5 script, with only the code that the cell's model uses.
import { rollup } from 'rollup';
import { minify } from 'terser';
import { packagePath, VERSION } from '../../src/files/package.js';
import type { ModelSpec, ReducedCell } from '../../src/runtime/index.js';
import { ENGINE_NAMES, PUBLIC_NAMES } from './public-names.js';
import { canSpecialise, specialise } from './specialise/index.js';

const RUNTIME = packagePath('dist/targets/es5/runtime.mjs');

const CLASSES: Record<ModelSpec['kind'], string> = {
  lumped: 'LumpedModel',
  zoned: 'ZonedModel',
  fitted: 'FittedModel',
  hysteresis: 'HysteresisModel',
  thermal: 'ThermalModel',
};

function construction(spec: ModelSpec, path: string): string {
  const inner = 'inner' in spec ? `, ${construction(spec.inner, `${path}.inner`)}` : '';
  return `new runtime.${CLASSES[spec.kind]}(${path}${inner})`;
}

/** Source that defines `createEstimator`. A reduced cell holds only numbers and Shellgauge's own words. */
function estimatorSource(cell: ReducedCell): string {
  if (canSpecialise(cell.model)) return specialise(RUNTIME, cell);
  return `
    var cell = ${JSON.stringify(cell, (key, value: unknown) => (key === 'kind' ? undefined : value))};
    function createEstimator(options) { return new runtime.Estimator(cell, ${construction(cell.model, 'cell.model')}, options); }`;
}

/** A script that defines one global, `shellgauge`. */
export async function bundleEs5(cell: ReducedCell): Promise<string> {
  const entry = `
    import * as runtime from ${JSON.stringify(RUNTIME)};
    ${estimatorSource(cell)}
    export default {
      version: ${JSON.stringify(VERSION)},
      cellId: ${JSON.stringify(cell.id)},
      layout: ${JSON.stringify(cell.layout)},
      Status: runtime.Status,
      createEstimator: createEstimator
    };`;
  const source = {
    name: 'entry',
    resolveId: (id: string) => (id === 'entry' ? id : null),
    load: (id: string) => (id === 'entry' ? entry : null),
  };
  const build = await rollup({ input: 'entry', plugins: [source] });
  const { output } = await build.generate({ format: 'iife', name: 'shellgauge' });
  const { code } = await minify(output[0].code, {
    ecma: 5,
    // Inlining a function used once would wrap it in a closure, which an interpreter allocates at every call.
    // Duktape needs an extra instruction for each assignment that is folded into a larger expression.
    compress: { passes: 3, reduce_funcs: false, inline: 1, sequences: false, collapse_vars: false },
    mangle: { properties: { reserved: [...PUBLIC_NAMES, ...ENGINE_NAMES], builtins: true } },
    format: { preamble: `/* Shellgauge ${VERSION}, MIT licence */` },
  });
  return `${code}\n`;
}
