import { OPTION_NAMES, Status } from '../../src/runtime/index.js';

/** The properties that scripts outside a bundle use. All others are shortened. */
export const PUBLIC_NAMES = [
  ...['createEstimator', 'Status', 'cellId', 'layout', 'version'],
  ...OPTION_NAMES.split(', '),
  ...['shownSoc', 'chargeVoltage_V', 'timeToEmpty_s', 'timeToFull_s', 'weakestCell', 'imbalance_Ah'],
  ...['step', 'powerLimits', 'ready', 'status', 'model_V', 'anode_V', 'offset_A'],
  ...['save', 'restore', 'startSave', 'startRestore'],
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
  ...[
    'length',
    'push',
    'concat',
    'filter',
    'sort',
    'slice',
    'splice',
    'join',
    'indexOf',
    'lastIndexOf',
    'split',
    'trim',
    'charAt',
    'charCodeAt',
    'message',
  ],
  ...['abs', 'ceil', 'floor', 'round', 'exp', 'log', 'sqrt', 'min', 'max', 'toPrecision'],
];
