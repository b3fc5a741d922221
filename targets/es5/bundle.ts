// The runtime and one cell as a single ES5 script, with only the code that the cell's model uses.
import { rollup } from 'rollup';
import { minify } from 'terser';
import { packagePath, VERSION } from '../../src/files/package.js';
import type { RatingOptions } from '../../src/cells/ratings.js';
import type { Battery } from '../../src/cells/reduce/index.js';
import type { EstimatorOptions, ModelSpec } from '../../src/runtime/index.js';
import { bundleFacts } from './facts.js';
import { keepOperandOrder } from './operand-order.js';
import { ENGINE_NAMES, PUBLIC_NAMES } from './public-names.js';
import { shortNames } from './short-names.js';

const RUNTIME = packagePath('dist/targets/es5/runtime.mjs');

const CLASSES: Record<ModelSpec['kind'], string> = {
  lumped: 'LumpedModel',
  zoned: 'ZonedModel',
  fitted: 'FittedModel',
  parallel: 'ParallelModel',
  hysteresis: 'HysteresisModel',
  thermal: 'ThermalModel',
};

function construction(spec: ModelSpec, path: string): string {
  const inner = 'inner' in spec ? `, ${construction(spec.inner, `${path}.inner`)}` : '';
  const member = 'member' in spec ? `, function () { return ${construction(spec.member, `${path}.member`)}; }` : '';
  return `new runtime.${CLASSES[spec.kind]}(${path}${inner}${member})`;
}

/** A battery with the options that hold unless `createEstimator` is given others. */
export interface RatedBattery extends Battery {
  ratings?: RatingOptions & Pick<EstimatorOptions, 'boundedStep'>;
}

/** Source that lays `options` over the ratings. A bundle without any carries none of it. */
function ratingsSource(ratings: RatedBattery['ratings'] = {}): string {
  if (Object.keys(ratings).length === 0) return '';
  return `
    var given = options;
    options = ${JSON.stringify(ratings)};
    for (var name in given) if (given[name] !== undefined) options[name] = given[name];`;
}

/** Source that defines `createEstimator`. A reduced cell holds only numbers and Shellgauge's own words. */
function estimatorSource({ cell, pack, ratings }: RatedBattery): string {
  const estimator = (options: string): string =>
    `new runtime.Estimator(cell, ${construction(cell.model, 'cell.model')}, ${options})`;
  return `
    var cell = ${JSON.stringify(cell, (key, value: unknown) => (key === 'kind' ? undefined : value))};
    var pack = ${JSON.stringify(pack)};
    function createEstimator(options) {
      ${ratingsSource(ratings)}
      return ${pack ? `new runtime.Pack(pack, ${estimator('runtime.perCell(options, pack.parallel)')})` : estimator('options')};
    }`;
}

function bundleObject(battery: Battery): string {
  const facts = Object.entries(bundleFacts(battery)).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  return `{ ${facts.join(', ')}, Status: runtime.Status, createEstimator: createEstimator }`;
}

/** What a target adds to a bundle. */
export interface Wrapper {
  /** An ES5 module in dist/targets/es5, whose export `wrap` is given the bundle's object and returns the script's. */
  module: string;
  /** The properties that it shares with its host. */
  names: string[];
}

/** A script that defines one global, `shellgauge`. A profile needs its names kept. */
export async function bundleEs5(
  battery: RatedBattery,
  wrapper?: Wrapper,
  { keepsNames = false } = {},
): Promise<string> {
  const entry = `
    import * as runtime from ${JSON.stringify(RUNTIME)};
    ${wrapper ? `import { wrap } from ${JSON.stringify(packagePath('dist/targets/es5', wrapper.module))};` : ''}
    ${estimatorSource(battery)}
    export default ${wrapper ? 'wrap' : ''}(${bundleObject(battery)});`;
  const source = {
    name: 'entry',
    resolveId: (id: string) => (id === 'entry' ? id : null),
    load: (id: string) => (id === 'entry' ? entry : null),
  };
  const build = await rollup({ input: 'entry', plugins: [source] });
  const { output } = await build.generate({ format: 'iife', name: 'shellgauge' });
  return shrink(output[0].code, [...PUBLIC_NAMES, ...ENGINE_NAMES, ...(wrapper?.names ?? [])], keepsNames);
}

/** An ES5 script in its final form, with every property renamed but the `reserved`. */
export async function shrink(script: string, reserved: string[], keepsNames = false): Promise<string> {
  const { code } = await minify(script, {
    ecma: 5,
    // Inlining a function used once would wrap it in a closure, which an interpreter allocates at every call.
    // Duktape needs an extra instruction for each assignment that is folded into a larger expression.
    // With pure getters, `if (i++) x[i] = 1; else x[i] = 2` would become `x[i] = i++ ? 1 : 2`.
    compress: { pure_getters: false, reduce_funcs: false, inline: 1, sequences: false, collapse_vars: false },
    mangle: !keepsNames && { properties: { reserved, builtins: true } },
    nameCache: shortNames(script, reserved),
    format: { preamble: `/* Shellgauge ${VERSION}, MIT licence */` },
  });
  return `${keepOperandOrder(code!)}\n`;
}
