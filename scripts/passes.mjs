// The passes that make each output, in their order.
import ts from 'typescript';
import { aliasMath, aliasThis } from './aliases.mjs';
import { lowerClasses } from './classes.mjs';
import { foldConstants } from './constants.mjs';
import { inlineFunctions } from './inline.mjs';
import { keepOpaque } from './opaque.mjs';

/** Lowers the syntax to ES5 but keeps the exports, so that `bundle` can drop what a device does not use. */
function lowerSyntax(code) {
  const compilerOptions = { target: 'ES5', module: 'ES2015', ignoreDeprecations: '6.0' };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

export const NODE_RUNTIME = [inlineFunctions, keepOpaque];
export const ES5_LOADER = [lowerSyntax];
export const ES5_WRAPPER = [inlineFunctions, lowerClasses, aliasThis, lowerSyntax];
export const ES5_RUNTIME = [foldConstants, aliasMath, ...ES5_WRAPPER];
