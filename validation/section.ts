// What a part of the validation gives: a table to print, and checks that can fail.

export interface Check {
  name: string;
  measured: number;
  /** The check passes when `measured` is on the right side of each bound given. */
  atMost?: number;
  atLeast?: number;
}

export interface Section {
  title: string;
  header: string[];
  rows: string[][];
  checks: Check[];
}

export function passes({ measured, atMost = Infinity, atLeast = -Infinity }: Check): boolean {
  return measured <= atMost && measured >= atLeast;
}
