import { Status } from '../../src/runtime/index.js';

/** The properties that scripts outside a bundle use. All others are shortened. */
export const PUBLIC_NAMES = [
  ...['createEstimator', 'Status', 'cellId', 'layout', 'version'],
  ...['soc', 'socSigma', 'temperature_C', 'maxDischarge_A', 'maxCharge_A', 'offsetSigma_A', 'voltageSigma_V'],
  ...['step', 'powerLimits', 'save', 'restore', 'ready', 'status', 'model_V', 'anode_V', 'offset_A'],
  ...[
    'sohCapacity',
    'sohResistance',
    'health',
    'capacitySigma',
    'capacityLearned',
    'resistanceSigma',
    'resistanceLearned',
  ],
  ...['discharge_A', 'charge_A', 'discharge_W', 'charge_W', 'dischargeBound', 'chargeBound'],
  ...[
    'series',
    'socMin',
    'socMax',
    'usableSoc',
    'energy_Wh',
    'cellSoc',
    'cellCapacity',
    'cellResistance',
    'branchCurrent_A',
    'branchSoc',
  ],
  ...Object.keys(Status),
];

/** What the bundled code uses of the engine. */
export const ENGINE_NAMES = [
  ...['prototype', 'constructor', '__proto__', 'setPrototypeOf', 'create', 'hasOwnProperty', 'call', 'apply'],
  ...['length', 'push', 'concat', 'slice', 'join', 'indexOf', 'split', 'trim', 'charAt', 'charCodeAt', 'message'],
  ...['abs', 'ceil', 'floor', 'round', 'exp', 'log', 'sqrt', 'min', 'max', 'toPrecision'],
];
