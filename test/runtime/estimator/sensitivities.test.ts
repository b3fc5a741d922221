// The filter's linearisation against finite differences, and each state's meaning against a plant that has more of it.
import { describe, expect, test } from 'vitest';
import { createEstimator, loadCell, reduceCell } from '../../../dist/src/index.js';
import { STATE_COUNT } from '../../../dist/src/runtime/estimator/filter/knots.js';
import * as State from '../../../dist/src/runtime/estimator/filter/states.js';
import { ReducedSimulator } from '../../../dist/src/simulate/reduced.js';

const CELL = await loadCell('panasonic-18650pf');
const REDUCED = reduceCell(CELL);
const ONE_C_A = 3;
const NUDGE = 1e-7;
const EVERY_STATE = Array.from({ length: STATE_COUNT }, (_, state) => state);

/** Steps a plant or a gauge through phases of [seconds, current]. A gauge gets no voltage, so its states stay put. */
function run(subject, phases) {
  for (const [length_s, current_A] of phases) {
    for (let time_s = 0; time_s < length_s; time_s++) subject.step(1, current_A, NaN, 25);
  }
  return subject;
}

const filterAfter = (soc, phases) => run(createEstimator(CELL, { soc }), phases).filter;

/** The change in the predicted voltage when one state is larger by this much. */
function predictedChange_V(filter, state, amount) {
  const { mean } = filter.kalman;
  const value = mean[state];
  const [changed_V, usual_V] = [value + amount, value].map((trial) => {
    mean[state] = trial;
    filter.expect();
    return filter.predicted_V;
  });
  return changed_V - usual_V;
}

describe.each([
  ['a discharge', ONE_C_A],
  ['a charge', -ONE_C_A],
  ['a current that reads zero', 0],
])('under %s', (_, current_A) => {
  const phases = [
    [60, 1],
    [20, current_A],
  ];

  /** With a smaller capacity and a warped curve, so that no factor is one. */
  function linearised(soc) {
    const filter = filterAfter(soc, phases);
    const { mean } = filter.kalman;
    mean[State.CAPACITY] = -0.1;
    for (let knot = State.STATES.length; knot < STATE_COUNT; knot++) mean[knot] = knot % 2 ? 0.01 : -0.01;
    filter.expect();
    filter.sample.voltage_V = filter.predicted_V + 0.003;
    filter.clarity = 1;
    filter.noise_V2 = 1e-6;
    filter.weighAlone();
    return filter;
  }

  test.each([0.33, 0.62, 0.87])("the voltage's sensitivities at SoC %d are its finite differences", (soc) => {
    const filter = linearised(soc);
    const { inner, outer } = filter.measurement;
    filter.shift = NUDGE;
    filter.read();
    const slope_V = filter.value / NUDGE;
    for (const state of EVERY_STATE) {
      const difference = predictedChange_V(filter, state, NUDGE) / NUDGE;
      // For a current the filter takes the resistance at 1C, not the tangent. The slope leaves out that of hysteresis.
      const share = [State.OFFSET, State.UNSEEN].includes(state) ? 0.5 : 0.1;
      const miss = Math.abs(slope_V * inner[state] + outer[state] - difference);
      expect(miss, `state ${state}`).toBeLessThanOrEqual(share * Math.abs(difference) + 1e-7);
    }
  });

  test('the innovation is the reading less the prediction, and may move the place to either end of the curve', () => {
    const { measurement, knots, least, most } = linearised(0.62);
    expect(measurement.innovation).toBeCloseTo(0.003, 9);
    expect(knots.place + least).toBeCloseTo(-0.04, 9);
    expect(knots.place + most).toBeCloseTo(1.04, 9);
  });

  test("the count's sensitivities are its finite differences", () => {
    const counted = (state, amount) => {
      const filter = filterAfter(0.6, phases);
      filter.propagate();
      filter.kalman.mean[state] += amount;
      for (let sample = 0; sample < 10; sample++) filter.count();
      const charge = filter.kalman.mean[State.CHARGE];
      filter.propagate();
      return { charge, coupling: filter.kalman.coupling };
    };
    const usual = counted(State.CHARGE, 0);
    for (const state of EVERY_STATE.filter((one) => one !== State.CHARGE)) {
      const difference = (counted(state, 0.01).charge - usual.charge) / 0.01;
      expect(usual.coupling[state], `state ${state}`).toBeCloseTo(difference, 9);
    }
  });
});

// A signal with the wrong sign agrees with its own finite difference, so these compare with physics.
describe('a positive state predicts the voltage of', () => {
  const { model } = REDUCED;
  const plant = (soc, phases, changed = model) =>
    run(new ReducedSimulator({ cell: { ...REDUCED, model: changed } }, soc, 25), phases);
  const fitted = (changes) => ({ ...model, inner: { ...model.inner, ...changes } });
  const PROMPT_OHM = plant(0.6, []).model.port.resistance_ohm;
  const EXTRA = 0.2;
  const more = (name) => ({ [name]: model.inner[name].map((own_ohm) => own_ohm + EXTRA * PROMPT_OHM) });

  function expectAlike(predicted_V, true_V) {
    expect(predicted_V / true_V).toBeGreaterThan(0.7);
    expect(predicted_V / true_V).toBeLessThan(1.4);
  }

  describe.each([
    ['discharge', 0.9, ONE_C_A / 2],
    ['charge', 0.3, -ONE_C_A / 2],
  ])('a cell on %s', (_, soc, current_A) => {
    const phases = [[2400, current_A]];
    const filter = filterAfter(soc, phases);
    const usual_V = plant(soc, phases).voltage_V;

    test.each([
      ['more resistance', State.GROWTH, more('ohmic_ohm')],
      ['more resistance at this SoC', State.LOCAL_GROWTH, more('ohmic_ohm')],
      ['more quick polarisation', State.QUICK, more('quick_ohm')],
      ['more slow polarisation', State.SLOW, more('slow_ohm')],
      [
        'slower diffusion',
        State.DIFFUSION,
        { diffusionTime_s: model.inner.diffusionTime_s.map((time_s) => (1 + EXTRA) * time_s) },
      ],
    ])('with %s', (_, state, changes) => {
      expectAlike(predictedChange_V(filter, state, EXTRA), plant(soc, phases, fitted(changes)).voltage_V - usual_V);
    });

    test('with more hysteresis', () => {
      const wider = {
        ...model,
        cell_V: { ...model.cell_V, values: model.cell_V.values.map((half_V) => half_V + 0.01) },
      };
      expectAlike(predictedChange_V(filter, State.HYSTERESIS, 0.01), plant(soc, phases, wider).voltage_V - usual_V);
    });

    test('whose voltage reads high', () => {
      expectAlike(predictedChange_V(filter, State.BIAS, 0.01), 0.01);
    });
  });

  test('a cell that was charged, not discharged, before the start', () => {
    const rest = [[1, 0]];
    const charged = plant(0.2, [[0.4 * REDUCED.capacity_As, -1]]);
    charged.step(1e6, 0);
    const true_V = charged.voltage_V - plant(charged.soc, rest).voltage_V;
    expectAlike(predictedChange_V(filterAfter(charged.soc, rest), State.FIRST_BRANCH, 1), true_V);
  });

  test.each([0.02, 0.5, 1.5])('a surface held back by a load that ended %d time constants ago', (age) => {
    // Nothing but diffusion remembers the load.
    const none = model.inner.quick_ohm.map(() => 0);
    const diffusing = fitted({ quick_ohm: none, slow_ohm: none }).inner;
    const loaded = plant(0.9, [[3000, 1]], diffusing);
    const lag = loaded.soc - loaded.model.surface;
    const rest = [[Math.ceil(age * loaded.model.port.lagTime_s), 0]];
    const true_V = run(loaded, rest).voltage_V - plant(loaded.soc, rest, diffusing).voltage_V;
    expectAlike(predictedChange_V(filterAfter(loaded.soc, rest), State.INHERITED, lag), true_V);
  });
});
