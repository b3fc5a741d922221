import { z } from 'zod';
import { ExpressionError, parseExpression, type Fn } from './expression.js';

export type { Fn };

const expression = z.string().superRefine((text, context) => {
  try {
    parseExpression(text);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    context.addIssue({ code: 'custom', message: `${error.message}. Correct the expression.` });
  }
});

export const pointsSchema = z
  .strictObject({ x: z.array(z.number()).min(1), y: z.array(z.number()).min(1) })
  .refine(({ x, y }) => x.length === y.length, 'x and y differ in length. Give one y for each x.');

/** A property that may vary with x: a constant, an expression in x, or points in any order. */
export const curveSchema = z.union([z.number(), expression, pointsSchema], {
  error: 'expected a number, an expression in x or an {x, y} table',
});
export type Curve = z.infer<typeof curveSchema>;
export type Points = z.infer<typeof pointsSchema>;

/** Straight lines between the points, level beyond them. */
function throughPoints(points: Points): Fn {
  const order = [...points.x.keys()].sort((a, b) => points.x[a] - points.x[b]);
  const xs = order.map((i) => points.x[i]);
  const ys = order.map((i) => points.y[i]);
  return (x) => {
    let low = 0;
    let high = xs.length - 1;
    if (x <= xs[low]) return ys[low];
    if (x >= xs[high]) return ys[high];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (xs[middle] <= x) low = middle;
      else high = middle;
    }
    return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
  };
}

export function compileCurve(curve: Curve): Fn {
  if (typeof curve === 'number') return () => curve;
  return typeof curve === 'string' ? parseExpression(curve) : throughPoints(curve);
}

/** `count` evenly spaced values, both ends included. */
export function linspace(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Where a rising function crosses zero, or the nearer end if it does not. */
export function rootOfRising(fn: Fn, from: number, to: number, halvings = 48): number {
  let [low, high] = [from, to];
  for (let i = 0; i < halvings; i++) {
    const middle = (low + high) / 2;
    if (fn(middle) < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

export const mean = (values: number[]): number => sum(values) / values.length;
export const rms = (values: number[]): number => Math.sqrt(mean(values.map((value) => value ** 2)));
