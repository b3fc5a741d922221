import { createRequire } from 'node:module';
import { Place, type Circuit, type Noise, type Stepper } from './circuit.js';
import { diagonal, dynamics, type Matrix } from './matrix.js';

interface State {
  mean: Matrix;
}

interface Library {
  KalmanFilter: new (options: object) => {
    filter(step: { previousCorrected: State | undefined; observation: number[] }): State;
  };
}

/** The same 2RC filter on the npm package kalman-filter. */
export class PackageFilter implements Stepper {
  private readonly place: Place;
  private readonly filter: InstanceType<Library['KalmanFilter']>;
  private now: ReturnType<typeof dynamics>;
  private state: State | undefined;

  constructor(
    private readonly circuit: Circuit,
    private readonly noise: Noise,
    public soc: number,
  ) {
    const { KalmanFilter } = createRequire(import.meta.url)('kalman-filter') as Library;
    this.place = new Place(circuit);
    this.now = dynamics(circuit, noise, this.place, soc, [0, 0, 0, 25]);
    this.filter = new KalmanFilter({
      observation: {
        dimension: 1,
        stateProjection: () => [[this.place.slope_V, -1, -1]],
        covariance: [[noise.voltage_V2]],
      },
      dynamic: {
        dimension: 3,
        init: { mean: [[soc], [0], [0]], covariance: diagonal(0.09, 1e-4, 1e-4) },
        transition: () => this.now.transition,
        constant: () => this.now.input,
        covariance: () => this.now.noise,
      },
    });
  }

  step(dt_s: number, current_A: number, voltage_V: number, temperature_C: number): void {
    const { place, circuit } = this;
    this.now = dynamics(circuit, this.noise, place, this.soc, [dt_s, current_A, voltage_V, temperature_C]);
    // The package is linear, so what the tangent leaves out is taken off the measurement.
    const offset_V =
      place.ocv_V - place.slope_V * (this.soc + this.now.input[0][0]) - current_A * place.read(circuit.series_ohm);
    this.state = this.filter.filter({ previousCorrected: this.state, observation: [voltage_V - offset_V] });
    this.soc = this.state.mean[0][0];
  }
}
