// Each diffusion model as modes: surface = mean + tau / (15 Q) sum a_i w_i, with w_i the current lagged by b_i tau.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { InputError } from '../../files/errors.js';
import type { LayerShapes, Modes } from '../../runtime/index.js';
import { sum } from '../curve.js';
import { rounded } from './tabulate.js';

export const DIFFUSION_MODELS = ['3rc', 'shell', 'pade'] as const;
export type DiffusionModel = (typeof DIFFUSION_MODELS)[number];
export const DEFAULT_ORDER: Record<DiffusionModel, number> = { '3rc': 3, shell: 10, pade: 4 };
const MOST_LAYERS = 200;

/** Fitted to the sphere's step response. */
const RC: Record<number, Modes> = {
  3: { weights: [0.6209, 0.2767, 0.1024], rates: [0.04262, 0.004758, 0.0002069].map((b) => 1 / b) },
  4: { weights: [0.5519, 0.2646, 0.1229, 0.0606], rates: [0.04684, 0.008995, 0.001268, 0.0000938].map((b) => 1 / b) },
};

/** Partial fractions of the Pade approximants. The order counts the integrator. */
const PADE: Record<number, Modes> = {
  2: { weights: [1], rates: [35] },
  3: { weights: [0.530436, 0.469565], rates: [20.57267, 168.4273] },
  4: { weights: [0.495997, 0.228513, 0.27549], rates: [20.19548, 65.86795, 507.9366] },
  5: { weights: [0.495281, 0.173333, 0.1505, 0.180886], rates: [20.19075, 60.01733, 150.124, 1199.668] },
};

/** Decaying modes of V dc/dt = -K c for a chain of volumes, slowest first. Shapes satisfy c' V c = 1. */
export function chainModes(volumes: number[], conductances: number[]): { rate: number; shape: number[] }[] {
  const symmetric = Matrix.zeros(volumes.length, volumes.length);
  conductances.forEach((conductance, n) => {
    const coupling = -conductance / Math.sqrt(volumes[n] * volumes[n + 1]);
    symmetric.set(n, n + 1, coupling).set(n + 1, n, coupling);
    for (const m of [n, n + 1]) symmetric.set(m, m, symmetric.get(m, m) + conductance / volumes[m]);
  });
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });
  return realEigenvalues
    .map((rate, i) => ({ rate, shape: eigenvectorMatrix.getColumn(i).map((v, n) => v / Math.sqrt(volumes[n])) }))
    .sort((a, b) => a.rate - b.rate)
    .slice(1);
}

/** Layers of equal thickness, with the surface extrapolated as 1.5 c_N - 0.5 c_(N-1). */
export function shellModes(layers: number): Modes & { shapes: LayerShapes } {
  const volumes = Array.from({ length: layers }, (_, n) => ((n + 1) ** 3 - n ** 3) / layers ** 3);
  const conductances = Array.from({ length: layers - 1 }, (_, n) => (3 * (n + 1) ** 2) / layers);
  const modes = chainModes(volumes, conductances);
  const atSurface = modes.map(({ shape }) => 1.5 * shape[layers - 1] - 0.5 * shape[layers - 2]);
  return {
    weights: modes.map(({ rate, shape }, i) => (15 * atSurface[i] * shape[layers - 1]) / rate),
    rates: modes.map(({ rate }) => rate),
    shapes: volumes.map((_, n) => modes.map(({ shape }, i) => shape[n] / atSurface[i])),
  };
}

export function diffusionModes(model: DiffusionModel, order: number): Modes {
  const isShell = model === 'shell' && Number.isInteger(order) && order >= 2 && order <= MOST_LAYERS;
  const modes = isShell ? shellModes(order) : { '3rc': RC, pade: PADE, shell: {} as typeof RC }[model]?.[order];
  if (!modes) {
    throw new InputError(
      `There is no ${model} model of order ${order}. Choose 3rc (3 or 4), pade (2 to 5) or shell (2 to ${MOST_LAYERS}).`,
    );
  }
  return { weights: modes.weights.map((a) => rounded(a, 10)), rates: modes.rates.map((rate) => rounded(rate, 10)) };
}

/** Keeps the slowest modes and folds the rest into one, with the same steady offset and mean delay. */
export function foldFastModes(modes: Modes, kept: number): Modes {
  const weight = sum(modes.weights.slice(kept));
  const delay = sum(modes.weights.map((a, i) => a / modes.rates[i]).slice(kept)) / weight;
  return { weights: [...modes.weights.slice(0, kept), weight], rates: [...modes.rates.slice(0, kept), 1 / delay] };
}
