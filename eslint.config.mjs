import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Imports point one way: each folder may use only the folders listed for it. */
const HOST = ['runtime', 'files', 'cells', 'logs'];
const MAY_IMPORT = {
  'src/runtime': [],
  'src/files': [],
  'src/cells': ['runtime', 'files'],
  'src/logs': ['runtime', 'files'],
  'src/report': ['runtime', 'files'],
  'src/simulate': HOST,
  'src/fit': [...HOST, 'report'],
  'src/replay': [...HOST, 'report'],
  targets: HOST,
  hil: [...HOST, 'report', 'simulate', 'targets'],
  // The plant judges the runtime, so it shares no numerics with it.
  'hil/p2d': ['files', 'cells'],
};
const FOLDERS = [...HOST, 'report', 'simulate', 'fit', 'replay', 'cli', 'targets', 'hil', 'bench', 'validation'];

function importRule([folder, allowed]) {
  const forbidden = FOLDERS.filter((name) => !allowed.includes(name) && !folder.split('/').includes(name));
  const patterns = [
    { regex: `^(\\.\\./)+(src/)?(${forbidden.join('|')})/`, message: `${folder} may not import from there.` },
    { regex: '^(\\.\\./)+src/index', message: 'Import from the folder that defines it.' },
  ];
  if (folder === 'src/runtime') patterns.push({ regex: '^[^.]', message: 'The runtime has no dependencies.' });
  else patterns.push({ regex: '/runtime/(?!index)', message: 'Use runtime/index.js, which the build optimises.' });
  if (folder === 'hil/p2d') patterns.push({ regex: '/cells/reduce/', message: 'The plant shares no numerics.' });
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

/** The estimator's layers, lowest first. None imports from one above it, and the algebra knows nothing of batteries. */
const LAYERS = {
  kalman: '^\\.\\./(?!\\.\\./model/math)',
  filter: '^\\.\\./(?!\\.\\./model/|kalman/|settings|tuning)',
  supervisor: '^\\.\\./(?!\\.\\./model/|kalman/|filter/|settings|status|tuning)',
  limits: '^\\.\\./(?!\\.\\./model/|kalman/|filter/|supervisor/|rating|status|tuning)',
  owner: '^\\.\\./(?!\\.\\./model/|filter/|supervisor/|limits/|status|tuning)',
};

function layerRule([layer, regex]) {
  const patterns = [
    { regex, message: `The ${layer} layer may not import from there.` },
    { regex: '^[^.]', message: 'The runtime has no dependencies.' },
  ];
  return {
    files: [`src/runtime/estimator/${layer}/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default tseslint.config(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'no-eval': 'error' } },
  Object.entries(MAY_IMPORT).map(importRule),
  Object.entries(LAYERS).map(layerRule),
);
