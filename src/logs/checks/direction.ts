// Weighs what the user, the data, a mode column, an earlier file and the maker say about the sign of the current.
import { InputError } from '../../files/errors.js';
import type { Direction } from '../columns/dialects.js';
import type { Layout } from '../columns/layout.js';
import type { Survey } from './survey.js';

export interface SignOptions {
  /** The direction that is positive in the file, if the user says so. */
  positive?: Direction;
  /** Stands in where neither data nor maker tells. If `isProven`, only firm evidence overrules it. */
  likelyPositive?: { direction: Direction; reason: string; isProven?: boolean };
  /** The capacity that the current flows through, if known: it says which currents and charges are small. */
  capacity_As?: number;
}

export interface Sign {
  /** `mode` means that the current is unsigned, and a mode column has the direction. */
  positive: Direction | 'mode';
  evidence: string;
  /** What speaks against it. */
  doubt?: string;
}

/** Where the voltage says nothing. */
function fallBack(name: string, { dialect, columns }: Layout, survey: Survey, options: SignOptions): Sign {
  const { discharge, charge } = survey.byMode_A;
  const likely = options.likelyPositive;
  if (discharge !== charge) {
    return { positive: discharge > charge ? 'discharge' : 'charge', evidence: 'by the mode column' };
  }
  if (dialect.positive) {
    return { positive: dialect.positive, evidence: `the data cannot tell; ${dialect.name}'s convention` };
  }
  if (likely) return { positive: likely.direction, evidence: likely.reason };
  if (!survey.hasLoad || survey.passed_As < 0.002 * (options.capacity_As ?? 0)) {
    return { positive: 'discharge', evidence: 'assumed: too little charge flows to tell, or to matter' };
  }
  throw new InputError(
    `${name}: the voltage does not show whether a positive "${columns.current.title}" charges or discharges. ` +
      'Pass --current-sign charge or --current-sign discharge.',
  );
}

function lostSign({ columns }: Layout, survey: Survey): string | undefined {
  const { rising, falling } = survey.loads;
  if (survey.hasNegative || rising === undefined || falling === undefined) return undefined;
  return (
    `"${columns.current.title}" is never negative, yet it charges from line ${rising} and discharges from line ` +
    `${falling}, and no column says which`
  );
}

/** Two columns name their own directions, whatever else is said. */
function splitSign({ columns }: Layout, survey: Survey): Sign {
  const evidence = `"${columns.current.title}" less "${columns.chargeCurrent!.title}"`;
  const found = survey.sign.find();
  if (!survey.hasLoad || found?.positive !== 'charge') return { positive: 'discharge', evidence };
  const doubt = `the current is read as ${evidence}, but ${found.evidence}. Check that the two are not swapped`;
  return { positive: 'discharge', evidence, doubt };
}

export function decideSign(name: string, layout: Layout, survey: Survey, options: SignOptions): Sign {
  if (layout.columns.chargeCurrent) return splitSign(layout, survey);
  const { positive: given, likelyPositive: likely } = options;
  const { discharge, charge } = survey.byMode_A;
  if (survey.isUnsigned && (!given || (discharge > 0 && charge > 0))) {
    const evidence = `no current is negative, and "${layout.columns.mode!.title}" has the direction`;
    return { positive: 'mode', evidence };
  }
  const lost = lostSign(layout, survey);
  const found = survey.sign.find();
  const objection = (direction: Direction, claim: string): string | undefined =>
    found && survey.hasLoad && found.positive !== direction
      ? `${claim}, but ${found.evidence}, which says ${found.positive}`
      : undefined;
  if (given) {
    const doubt = lost ?? objection(given, `--current-sign ${given} was given`);
    return { positive: given, evidence: 'as given', doubt };
  }
  if (lost) {
    throw new InputError(`${name}: ${lost}. Export it with a signed current, or pass --column mode=TITLE.`);
  }
  if (likely?.isProven) {
    const doubt = objection(likely.direction, `the current was positive on ${likely.direction} in the log before`);
    return doubt && found?.isFirm
      ? { ...found, doubt }
      : { positive: likely.direction, evidence: likely.reason, doubt };
  }
  if (!found || (!survey.hasLoad && likely)) return fallBack(name, layout, survey, options);
  const { name: maker, positive: usual } = layout.dialect;
  if (!usual || found.isFirm || found.positive === usual) return found;
  // A sensor's offset at rest is too little to overrule the maker.
  const doubt = objection(usual, `${maker} writes ${usual} as positive`);
  return doubt || survey.sign.resistance_ohm > 0 ? { ...found, doubt } : fallBack(name, layout, survey, options);
}
