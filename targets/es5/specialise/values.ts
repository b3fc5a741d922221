// What is known, at one point of a routine, of the values in its variables and slots.
import type { Node } from 'acorn';

interface Fact {
  /** Places with the same number hold the same value. */
  value: number;
  /** The assignments that may have put it there. */
  assignments: Node[];
}

let valueCount = 0;
export const newValue = (): number => valueCount++;

/** A place is a variable's name, or `slots[n]`. */
export const isSlot = (place: string): boolean => place.endsWith(']');

export class Values {
  /** In the order of assignment. */
  constructor(private readonly facts = new Map<string, Fact>()) {}

  /** What holds after either of two paths. A path that has ended is undefined. */
  static join(first: Values | undefined, second: Values | undefined): Values | undefined {
    if (!first || !second) return first ?? second;
    const joined = new Values();
    const merged = new Map<string, number>();
    for (const place of new Set([...first.facts.keys(), ...second.facts.keys()])) {
      const [a, b] = [first.factOf(place), second.factOf(place)];
      const pair = `${a.value} ${b.value}`;
      if (!merged.has(pair)) merged.set(pair, a.value === b.value ? a.value : newValue());
      joined.facts.set(place, {
        value: merged.get(pair)!,
        assignments: [...new Set([...a.assignments, ...b.assignments])],
      });
    }
    return joined;
  }

  get places(): string[] {
    return [...this.facts.keys()];
  }

  copy(): Values {
    return new Values(new Map(this.facts));
  }

  factOf(place: string): Fact {
    if (!this.facts.has(place)) this.facts.set(place, { value: newValue(), assignments: [] });
    return this.facts.get(place)!;
  }

  set(place: string, value: number, assignments: Node[]): void {
    this.facts.delete(place);
    this.facts.set(place, { value, assignments });
  }

  /** The variable that has held a place's value for longest, if any does. */
  holderOf(place: string): string | undefined {
    const { value } = this.factOf(place);
    return this.places.find((other) => !isSlot(other) && this.factOf(other).value === value);
  }

  /** Forgets the value of whatever one pass of a loop changed, since any number of passes may have run. */
  widen(afterPass: Values): void {
    for (const place of afterPass.places) {
      const [before, after] = [this.factOf(place), afterPass.factOf(place)];
      if (before.value !== after.value || after.assignments.some((node) => !before.assignments.includes(node)))
        this.set(place, newValue(), [...before.assignments, ...after.assignments]);
    }
  }
}
