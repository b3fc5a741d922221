// The runtime and one cell as a single ES5 script. Only the classes that the cell's model uses are kept.
import { rollup } from 'rollup';
import { minify } from 'terser';
import { packagePath, VERSION } from '../../src/files/package.js';
import type { ModelSpec, ReducedCell } from '../../src/runtime/index.js';
import { ENGINE_NAMES, PUBLIC_NAMES } from './public-names.js';

const CLASSES: Record<ModelSpec['kind'], string> = {
  lumped: 'LumpedModel',
  zoned: 'ZonedModel',
  hysteresis: 'HysteresisModel',
  thermal: 'ThermalModel',
};

function construction(spec: ModelSpec, path: string): string {
  const inner = 'inner' in spec ? `, ${construction(spec.inner, `${path}.inner`)}` : '';
  return `new runtime.${CLASSES[spec.kind]}(${path}${inner})`;
}

/** A module that exports the bundle's interface. The cell holds only numbers and Shellgauge's own words. */
function entry(cell: ReducedCell): string {
  return `
    import * as runtime from ${JSON.stringify(packagePath('dist/targets/es5/runtime.mjs'))};
    var cell = ${JSON.stringify(cell, (key, value: unknown) => (key === 'kind' ? undefined : value))};
    export default {
      version: ${JSON.stringify(VERSION)},
      cellId: cell.id,
      layout: cell.layout,
      Status: runtime.Status,
      createEstimator: function (options) {
        return new runtime.Estimator(cell, ${construction(cell.model, 'cell.model')}, options);
      }
    };`;
}

/** A script that defines one global, `shellgauge`. */
export async function bundleEs5(cell: ReducedCell): Promise<string> {
  const isEntry = (id: string): boolean => id === 'entry';
  const build = await rollup({
    input: 'entry',
    plugins: [
      { name: 'entry', resolveId: (id) => (isEntry(id) ? id : null), load: (id) => (isEntry(id) ? entry(cell) : null) },
    ],
  });
  const { output } = await build.generate({ format: 'iife', name: 'shellgauge' });
  const { code } = await minify(output[0].code, {
    ecma: 5,
    // Inlining a function used once would wrap it in a closure, which an interpreter allocates at every call.
    compress: { passes: 3, reduce_funcs: false, inline: 1 },
    mangle: { properties: { reserved: [...PUBLIC_NAMES, ...ENGINE_NAMES], builtins: true } },
    format: { preamble: `/* Shellgauge ${VERSION}, MIT licence */` },
  });
  return `${code}\n`;
}
