// The long work of the estimator, as chores. Usually a step does all that are pending. With `boundedStep` it stops
// after the first heavy one, so that an update or a search is spread over the samples that follow.

/** Each is a bit, and the lowest that is pending is done first. A chore may add others. */
export const enum Chore {
  /** Goes on with the fit that another chore began: see kalman/bend.ts. */
  fit = 1 << 0,

  // A voltage that is far from the prediction: the covariance or a bend of the curve may excuse it.
  propagate = 1 << 1,
  test = 1 << 2,
  judge = 1 << 3,

  // What has changed, if anything: see suspects.ts.
  questionGuess = 1 << 4,
  judgeGuess = 1 << 5,
  suspectCharge = 1 << 6,
  trySuspect = 1 << 7,
  crossHole = 1 << 8,
  explain = 1 << 9,

  // The search for the charge: see start.ts.
  restart = 1 << 10,
  begin = 1 << 11,
  lookAgain = 1 << 12,
  inherit = 1 << 13,
  doubtLag = 1 << 14,
  find = 1 << 15,
  refit = 1 << 16,
  excuse = 1 << 17,
  moveAlongLine = 1 << 18,
  moveToPosterior = 1 << 19,
  presume = 1 << 20,

  // The update at the end of a window.
  weigh = 1 << 21,
  changeSlope = 1 << 22,
  update = 1 << 23,

  resume = 1 << 24,

  // What an owner reads: see owner/owner.ts.
  foreseeEmpty = 1 << 25,
  foreseeFull = 1 << 26,

  /** The runs of chores that go together. */
  acquire = find | refit | excuse | moveAlongLine | moveToPosterior | resume,
  search = begin | lookAgain | inherit | acquire,
  measure = weigh | changeSlope | update,
  ofOwner = foreseeEmpty | foreseeFull,
  ofFilter = foreseeEmpty - 1,

  heavy = fit | propagate | moveAlongLine | moveToPosterior | presume | changeSlope | update | ofOwner,
  /** These all read the sample that began them, so the filter stays there: see backlog.ts. */
  onOneSample = weigh - propagate,
}

/** No snapshot holds it. Between two chores the filter is whole, so a restore loses at most one window or one search. */
export class Agenda {
  pending = 0;
  /** This step has done its share. */
  isSpent = false;

  constructor(readonly isBounded: boolean) {}

  /** Takes off the first of these chores that is pending. Returns zero if there is none, or it must wait. */
  take(among: number): number {
    const chores = this.isSpent ? 0 : this.pending & among;
    const first = chores & -chores;
    this.pending ^= first;
    if (first & Chore.heavy) this.isSpent = this.isBounded;
    return first;
  }
}
