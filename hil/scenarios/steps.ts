import type { LeafStep, Step } from './schema.js';

/** Every step in the order run. */
export function* leafSteps(steps: Step[] = []): Generator<LeafStep> {
  for (const step of steps) {
    if (step.do !== 'repeat') yield step;
    else for (let time = 0; time < step.times; time++) yield* step.steps;
  }
}

/** Every step once, however often it is repeated. */
export function writtenSteps(steps: Step[] = []): LeafStep[] {
  return steps.flatMap((step) => (step.do === 'repeat' ? step.steps : step));
}
