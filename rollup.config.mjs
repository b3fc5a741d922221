import ts from 'typescript';
import { inlineFunctions } from './scripts/inline.mjs';

const RUNTIME = 'dist/src/runtime/index.js';

/** Lowers the syntax to ES5 but keeps the exports, so that `bundle` can drop what a device does not use. */
function lowerToEs5() {
  const compilerOptions = { target: 'ES5', module: 'ES2015', ignoreDeprecations: '6.0' };
  return {
    name: 'es5',
    renderChunk: (code) =>
      ts
        .transpileModule(code, { compilerOptions })
        .outputText.replaceAll('/** @class */', '/*#__PURE__*/')
        .replace('(this && this.__extends) ||', '/*#__PURE__*/'),
  };
}

const inline = { name: 'inline', renderChunk: inlineFunctions };

const es5 = (name) => ({ file: `dist/targets/es5/${name}.mjs`, plugins: [inline, lowerToEs5()] });

export default [
  { input: RUNTIME, output: [{ file: RUNTIME, plugins: [inline] }, es5('runtime')] },
  { input: 'dist/targets/agent/agent.js', output: es5('agent') },
  { input: 'dist/targets/ovms/plugin.js', output: es5('ovms') },
];
