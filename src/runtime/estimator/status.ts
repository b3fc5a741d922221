/** The bits that `step` returns. Zero is a good sample, fully used. */
export const enum Flag {
  notReady = 1,
  badTime = 2,
  badCurrent = 4,
  badVoltage = 8,
  badTemperature = 16,
  gap = 32,
  stuckVoltage = 64,
  outlier = 128,
  reopened = 256,
  mismatch = 512,
  outsideFit = 1024,
  badCell = 2048,
  repaired = 4096,
  searching = 8192,
}

export const Status = {
  /** No good sample yet: the outputs mean nothing and the limits are zero. */
  notReady: Flag.notReady,
  /** The time step was negative or no number. No time was taken to pass. */
  badTime: Flag.badTime,
  /** The current was impossible or missing, and was bridged. */
  badCurrent: Flag.badCurrent,
  /** The voltage was impossible or missing, and was not used. */
  badVoltage: Flag.badVoltage,
  /** The temperature was impossible, missing or a sudden jump, and was bridged. */
  badTemperature: Flag.badTemperature,
  /** Samples are missing. The current was not held across the hole, and the uncertainty grew. */
  gap: Flag.gap,
  /** The voltage stays the same though it should have moved, and is not used. */
  stuckVoltage: Flag.stuckVoltage,
  /** The voltage was far from the prediction, and was not used. */
  outlier: Flag.outlier,
  /** Outliers persisted, so they were taken as a real change and SoC was found afresh. */
  reopened: Flag.reopened,
  /** The model keeps missing the voltage by more than its stated error. Suspect the cell file or a sensor. */
  mismatch: Flag.mismatch,
  /** Temperature, current or SoC is outside what a fitted cell was fitted on. */
  outsideFit: Flag.outsideFit,
  /** One or more cell voltages of a pack were missing, or jumped while the pack's did not. */
  badCell: Flag.badCell,
  /** Set by replay only: the log's reader corrected this row. */
  repaired: Flag.repaired,
  /** With `boundedStep` only: an earlier sample is still being worked on. This one is counted, and heeded by the limits. */
  searching: Flag.searching,
} as const;
