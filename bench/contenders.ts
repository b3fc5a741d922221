// What is timed, as source text for each engine.
import { pathToFileURL } from 'node:url';
import { rollup } from 'rollup';
import ts from 'typescript';
import { loopSource, workloadOf } from '../hil/cost/workload.js';
import { openCircuitCurve, capacity_As } from '../src/cells/balance.js';
import { linspace } from '../src/cells/curve.js';
import { loadCell } from '../src/cells/load.js';
import { reduceBattery, type Battery, type BatteryOptions } from '../src/cells/reduce/index.js';
import { packagePath } from '../src/files/package.js';
import { bundleEs5 } from '../targets/es5/bundle.js';
import type { Circuit, Noise } from './baselines/circuit.js';
import type { Engine } from './engines.js';

export interface Contender {
  /** Source that defines `create()`, which returns something with `step`. */
  source(engine: Engine): Promise<string>;
  /** Source that gives it the workload. */
  loop: string;
}

/** As the LG M50 answers it. */
export const WORKLOAD = workloadOf((await battery('lg-m50')).cell);

const onWorkload = (source: Contender['source']): Contender => ({ source, loop: loopSource(WORKLOAD) });

export const NOISE: Noise = { soc: 1e-10, pair_V2: 1e-7, voltage_V2: 1e-4 };

/** Plausible for the LG M50. The cost does not depend on the values. */
export async function exampleCircuit(pairs: number): Promise<Circuit> {
  const cell = await loadCell('lg-m50');
  const table = (typical: number): number[] =>
    linspace(1.2 * typical, 0.8 * typical, 24).map((value) => Number(value.toPrecision(3)));
  return {
    capacity_As: Math.round(capacity_As(cell)),
    ocv_V: linspace(0, 1, 51).map((soc) => Number(openCircuitCurve(cell)(soc).toFixed(4))),
    socKnots: 6,
    temperatureKnots: 4,
    coldest_C: 0,
    step_K: 15,
    series_ohm: table(0.025),
    pairs: [20, 200, 2, 1000]
      .slice(0, pairs)
      .map((time_s) => ({ resistance_ohm: table(0.02 / pairs), time_s: table(time_s) })),
  };
}

/** Source that binds `name` to an export of a built module. */
async function imported(engine: Engine, module: string, name: string): Promise<string> {
  const path = packagePath('dist', module);
  if (engine === 'node') return `import { ${name} } from ${JSON.stringify(pathToFileURL(path).href)};`;
  const entry = `export { ${name} as default } from ${JSON.stringify(path)};`;
  const plugin = {
    name: 'entry',
    resolveId: (id: string) => (id === 'entry' ? id : null),
    load: (id: string) => (id === 'entry' ? entry : null),
  };
  const { output } = await (await rollup({ input: 'entry', plugins: [plugin] })).generate({ format: 'iife', name });
  return ts.transpileModule(output[0].code, {
    compilerOptions: { target: ts.ScriptTarget.ES5, ignoreDeprecations: '6.0' },
  }).outputText;
}

export function baseline(module: string, name: string, pairs = 2): Contender {
  return onWorkload(async (engine) => {
    const args = [await exampleCircuit(pairs), ...(name === 'CircuitModel' ? [] : [NOISE]), 0.6].map((value) =>
      JSON.stringify(value),
    );
    return `${await imported(engine, `bench/baselines/${module}.js`, name)}\nfunction create() { return new ${name}(${args.join()}); }`;
  });
}

/** The library on Node, and the bundle elsewhere. */
export function gauge(battery: Battery, { keepsNames = false } = {}): Contender {
  const source = async (engine: Engine): Promise<string> =>
    engine === 'node'
      ? `${await imported(engine, 'src/runtime/index.js', 'createGauge')}
        function create() { return createGauge(${JSON.stringify(battery)}); }`
      : `${await bundleEs5(battery, undefined, { keepsNames })}
        function create() { return shellgauge.createEstimator(); }`;
  return { source, loop: loopSource(workloadOf(battery.cell), battery.pack) };
}

export async function battery(cell: string, options: BatteryOptions = {}, capacity_Ah?: number): Promise<Battery> {
  return reduceBattery(await loadCell(cell, { capacity_Ah }), options);
}

/** A model with no filter, on Node. */
export function modelAlone(cell: string, options: BatteryOptions): Contender {
  return onWorkload(async (engine) => {
    const reduced = reduceBattery(await loadCell(cell), options).cell;
    const scale = reduced.capacity_As / capacity_As(await loadCell('lg-m50'));
    return `${await imported(engine, 'src/runtime/index.js', 'createModel')}
      function create() {
        var model = createModel(${JSON.stringify(reduced.model)}), port = model.port;
        port.soc = 0.6;
        return { step: function (dt_s, current_A, voltage_V, temperature_C) {
          port.dt_s = dt_s;
          port.current_A = ${scale} * current_A;
          port.temperature_K = temperature_C + 273.15;
          port.soc -= (port.current_A * dt_s) / ${reduced.capacity_As};
          model.advance();
          ${'member' in reduced.model ? '' : 'model.evaluate();'}
        } };
      }`;
  });
}
