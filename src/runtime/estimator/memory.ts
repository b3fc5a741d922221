/** What the estimator remembers besides the Kalman filter's mean and covariance, as indices into one array. */
export const enum Memory {
  isReady,
  /** Outliers in a row. */
  doubts,
  /** The open-circuit slope, and the variance of the model's slow error, at the last good sample. */
  slope_V,
  error_V2,
  /** The error in SoC that a lasting error of the model would have caused. */
  bias,
  /** The recent net correction to SoC. */
  pull,
  /** Of the start: the time since, the surface's depth of discharge, the belief in an earlier load, and its lag. */
  age_s,
  depth,
  belief,
  inherited,
  /** The resistance's growth: its long-run mean and variance, and the evidence behind them. */
  meanGrowth,
  growthVariance,
  growthEvidence,
  count,
}

/** SoC may stray this far outside 0 to 1, since the window's ends are no walls. */
export const OVERRUN = 0.03;
