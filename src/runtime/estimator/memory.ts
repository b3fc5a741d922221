/** What the estimator remembers besides the Kalman filter's mean and covariance, as indices into one array. */
export const enum Memory {
  isReady,
  /** Whether the model fails to describe what the sensors read. */
  isAstray,
  /** The time since the last usable sample. */
  unchecked_s,
  /** Outliers in a row, the step of current with which they began, and the last miss if there were several. */
  doubts,
  doubtedStep_A,
  doubted_V,
  /** How much more the voltage has lately scattered than the model said it would. */
  scatter_V2,
  /** Since the last review: the time, the SoC passed either way, the net correction, and the variance it removed. */
  unreviewed_s,
  throughput,
  corrected,
  narrowed,
  /** The open-circuit slope, and the variance of the model's slow error. */
  slope_V,
  error_V2,
  /** The error in SoC that a lasting error of the model would have caused. */
  bias,
  /** The recent net correction to SoC. */
  pull,
  /** The error in SoC that recent misfit and jumps point to. */
  unrest,
  /** The square of what those three add to the band. */
  considered,
  /** Of the start: the time since, and the share of the estimate that came from the voltage. */
  age_s,
  heard,
  /** Its first belief in an earlier load, the net correction since, and the lag and variance put down to that load. */
  belief,
  rise,
  inherited,
  inheritedVariance,
  /** The resistance's growth: its long-run mean and variance, and the evidence behind them. */
  meanGrowth,
  growthVariance,
  growthEvidence,
  /** How near to full and to empty the cell has lately been, each from 0 to 1. */
  fullest,
  emptiest,
  count,
}

/** SoC may stray this far outside 0 to 1, since the window's ends are no walls. */
export const OVERRUN = 0.03;
