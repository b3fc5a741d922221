// What can be checked on vehicles without a true SoC: the charge that fills them, their capacity, and the flags.
import { rms } from '../../src/cells/curve.js';
import { Status } from '../../src/index.js';
import { fixed } from '../../src/report/text.js';
import type { Check, Section } from '../section.js';
import { largest } from '../tracks.js';
import { counterGauge, ourGauge } from './gauges.js';
import { follow, scoreTrace, type Run, type Trace } from './run.js';
import { percent } from './table.js';
import { BUS_10, BUS_9, CAR, vehicleRun, type Vehicle, type VehicleRun } from './vehicle-logs.js';

/** Rows come every 10 s, so after a longer step than this at least one is missing. */
const HOLE_S = 15;
const CAPACITY_TOLERANCE = 0.1;

/** Predicted less counted, in points of the rating, for each unbroken full charge after the first full one. */
export function fillErrors_points({ fills, battery }: VehicleRun, trace: Trace): number[] {
  return fills
    .slice(1)
    .filter((fill) => fill.isUnbroken)
    .map(
      ({ start, charge_Ah }) =>
        100 * ((1 - trace.soc[start]) * trace.sohCapacity[start] - charge_Ah / battery.rated_Ah),
    );
}

/** The share of the rows with every reading that have any status bit, but for a gap where there is one. */
export function flaggedShare({ track }: Run, trace: Trace): number {
  let [good, flagged] = [0, 0];
  track.forEach(({ dt_s, current_A, voltage_V, temperature_C }, i) => {
    if (Number.isNaN(current_A + voltage_V + temperature_C)) return;
    good++;
    if (trace.status[i] & ~(dt_s > HOLE_S ? Status.gap : 0)) flagged++;
  });
  return flagged / good;
}

export function scoreVehicle(vehicle: Vehicle) {
  const run = vehicleRun(vehicle);
  const [gauge, counter] = [ourGauge(run), counterGauge(run)];
  const [trace, counted] = [follow(gauge, run.track), follow(counter, run.track)];
  const { capacitySigma, capacityLearned } = gauge.health();
  return {
    vehicle,
    fills_points: fillErrors_points(run, trace),
    counterFills_points: fillErrors_points(run, counted),
    missedResets: run.fills.length - counter.resets,
    fromBms: scoreTrace(run, trace),
    counterFromBms: scoreTrace(run, counted),
    capacity_Ah: gauge.sohCapacity * run.battery.rated_Ah,
    capacitySigma_Ah: capacitySigma * run.battery.rated_Ah,
    capacityLearned,
    flagged: flaggedShare(run, trace),
  };
}
type VehicleScore = ReturnType<typeof scoreVehicle>;

function vehicleRow(score: VehicleScore): string[] {
  const { vehicle, fills_points, fromBms } = score;
  return [
    vehicle.name,
    String(fills_points.length),
    fixed(rms(fills_points), 2),
    fixed(largest(fills_points.map(Math.abs)), 1),
    fixed(rms(score.counterFills_points), 2),
    fixed(fromBms.rms_points, 2),
    fixed(fromBms.max_points, 1),
    fixed(score.counterFromBms.rms_points, 2),
    `${fixed(score.capacity_Ah, 0)} +- ${fixed(score.capacitySigma_Ah, 0)}${score.capacityLearned ? '' : ', not learned'}`,
    String(vehicle.capacity_Ah),
    percent(score.flagged),
  ];
}

function healthChecks({ vehicle, capacity_Ah, capacitySigma_Ah, capacityLearned, flagged }: VehicleScore): Check[] {
  const allowed_Ah = Math.max(CAPACITY_TOLERANCE * vehicle.capacity_Ah, capacityLearned ? 0 : 3 * capacitySigma_Ah);
  const error_Ah = Math.abs(capacity_Ah - vehicle.capacity_Ah);
  return [
    {
      name: `${vehicle.name}, capacity's error over 10 % or, if not learned, three deviations`,
      measured: error_Ah / allowed_Ah,
      atMost: 1,
    },
    { name: `${vehicle.name}, good rows flagged, %`, measured: 100 * flagged, atMost: 5 },
  ];
}

export function vehicleSection(): Section {
  const [bus10, bus9, car] = [BUS_10, BUS_9, CAR].map(scoreVehicle);
  const fillTitles = ['fills', 'to fill, RMS', 'at worst', 'counter'];
  const bmsTitles = ['from the BMS, RMS', 'at worst', 'counter'];
  return {
    title: 'Vehicles, in points',
    header: ['', ...fillTitles, ...bmsTitles, 'capacity, Ah', 'counted', 'flagged, %'],
    rows: [bus10, bus9, car].map(vehicleRow),
    checks: [
      { name: 'bus 10, charge needed to fill it, points RMS', measured: rms(bus10.fills_points), atMost: 1.5 },
      { name: 'car, from its BMS, points RMS', measured: car.fromBms.rms_points, atMost: 4 },
      ...[bus10, car].flatMap(healthChecks),
      { name: 'bus 10, full charges that the counter misses', measured: bus10.missedResets, atMost: 0 },
    ],
  };
}
