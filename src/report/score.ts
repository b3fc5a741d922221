/** Compares an estimate with a reference SoC. Errors are in points: hundredths of the capacity. */
export class SocScore {
  count = 0;
  private squares = 0;
  private worst = 0;
  private inside = 0;
  private sigmas = 0;

  add(soc: number, socSigma: number, truth: number): void {
    const error = Math.abs(soc - truth);
    if (Number.isNaN(error)) return;
    this.count++;
    this.squares += error ** 2;
    this.worst = Math.max(this.worst, error);
    this.sigmas += socSigma;
    if (error <= 3 * socSigma) this.inside++;
  }

  get result(): ScoreResult {
    return {
      rms_points: 100 * Math.sqrt(this.squares / this.count),
      max_points: this.count > 0 ? 100 * this.worst : NaN,
      coverage: this.inside / this.count,
      band_points: (300 * this.sigmas) / this.count,
    };
  }
}

export interface ScoreResult {
  rms_points: number;
  max_points: number;
  /** The share of samples whose truth lies within three standard deviations, and the mean size of those three. */
  coverage: number;
  band_points: number;
}
