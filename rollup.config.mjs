import { ES5_LOADER, ES5_RUNTIME, ES5_WRAPPER, NODE_RUNTIME } from './scripts/passes.mjs';

const RUNTIME = 'dist/src/runtime/index.js';

const output = (file, passes) => ({
  file,
  plugins: passes.map((pass) => ({ name: pass.name, renderChunk: (code) => pass(code) })),
});

const es5 = (name, passes) => output(`dist/targets/es5/${name}.mjs`, passes);

export default [
  { input: RUNTIME, output: [output(RUNTIME, NODE_RUNTIME), es5('runtime', ES5_RUNTIME)] },
  { input: 'dist/targets/agent/agent.js', output: es5('agent', ES5_WRAPPER) },
  { input: 'dist/targets/ovms/plugin.js', output: es5('ovms', ES5_WRAPPER) },
  { input: 'dist/targets/ovms/loader.js', output: es5('ovms-loader', ES5_LOADER) },
];
