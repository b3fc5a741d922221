// What the supervisor remembers.

export const enum Mode {
  /** The charge has not been found yet. */
  starting,
  tracking,
  /** The voltage is far from the prediction, and is set aside until it comes back or has lasted. */
  doubting,
  /** The voltage is a full battery's, and the current small. */
  full,
  /** As `doubting`, when the voltage jumped there further than the current explains. No bend of the curve excuses that. */
  jumped,
  /** The charge is being found afresh. This outlasts a step only with `boundedStep`. */
  seeking,
  /** No voltage has yet said whether the charge moved in the last hole. */
  holed,
}

export const enum Watch {
  mode,
  /** The time in this mode. */
  mode_s,
  /** Minus the least deviation of SoC to publish: see band.ts. Older snapshots have a time here, never negative. */
  minusLeastSigma,
  /** Whether the current reads nothing while the voltage says that it flows. It can be so in any mode. */
  isBlind,
  /** The last innovation, and half the mean square of its change from one plausible sample to the next. */
  innovation_V,
  scatter_V2,
  /** The innovation without its noise: what the next update will take in. */
  residual_V,
  /** The variance of the last measurement's innovation. */
  variance_V2,
  count,
}

/** @inline */
export function isDoubting(watch: number[]): boolean {
  return watch[Watch.mode] === Mode.doubting || watch[Watch.mode] === Mode.jumped;
}

/** @inline */
export function isFindingCharge(watch: number[]): boolean {
  return watch[Watch.mode] === Mode.starting || watch[Watch.mode] === Mode.seeking;
}
