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

export default {
  input: RUNTIME,
  output: [
    { file: RUNTIME, plugins: [inline] },
    { file: 'dist/targets/es5/runtime.mjs', plugins: [inline, lowerToEs5()] },
  ],
};
