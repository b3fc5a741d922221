// What a part of the validation gives: a table to print, and checks that can fail.

export interface Check {
  name: string;
  measured: number;
  /** The check passes when `measured` is on the right side of each bound given. */
  atMost?: number;
  atLeast?: number;
  /** For a target that is missed: the figure that docs/validation.md gives instead, which must not get worse. */
  published?: number;
}

export interface Section {
  title: string;
  header: string[];
  rows: string[][];
  checks: Check[];
}

export interface Scope {
  /** Whether to run the baselines that must be tuned first. They are shown, and no check needs them. */
  hasTunedBaselines: boolean;
}

export function passes({ measured, atMost = Infinity, atLeast = -Infinity }: Check): boolean {
  return measured <= atMost && measured >= atLeast;
}

export function isAsPublished({ measured, atMost, published }: Check): boolean {
  return published !== undefined && (atMost === undefined ? measured >= published : measured <= published);
}
