import type { FunctionExpression, Node } from 'acorn';
import { simple } from 'acorn-walk';
import type { Program, Routine, Value } from './program.js';
import type { Slot } from './storage.js';

/** The slots certain to have been written, for each branch that the translation is inside. */
export type Certainties = Set<Slot>[];

/** How many places in a piece of code assign each variable. */
export function countAssignments(node: Node): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (target: Node, times = 1): void => {
    const { name } = target as { name?: string };
    if (name) counts.set(name, (counts.get(name) ?? 0) + times);
  };
  simple(node, {
    VariableDeclarator: ({ id, init }) => count(id, init ? 1 : 0),
    AssignmentExpression: ({ left }) => count(left),
    UpdateExpression: ({ argument }) => count(argument),
  });
  return counts;
}

/** One function being translated, into a routine of its own or in the middle of its caller's. */
export class Frame {
  /** Variables whose values are known now. The rest exist on the device. */
  readonly known = new Map<string, unknown>();
  /** The counters of loops being unrolled. */
  readonly unrolling = new Set<string>();
  /** For an inlined function: the label that its returns break to, and the variable that takes their value. */
  exit: { label: string; result: string } | undefined;
  /** Code to run before the present statement, while its translation is outside any branch. */
  prelude: string[] | undefined;
  private readonly assignments: Map<string, number>;
  private readonly names = new Map<string, string>();

  constructor(
    readonly program: Program,
    readonly routine: Routine,
    readonly certainties: Certainties,
    readonly tree: FunctionExpression,
    readonly receiver: unknown,
  ) {
    this.assignments = countAssignments(tree.body);
    for (const parameter of this.parameters)
      this.assignments.set(parameter, (this.assignments.get(parameter) ?? 0) + 1);
  }

  get parameters(): string[] {
    return this.tree.params.map((parameter) => (parameter as { name: string }).name);
  }

  isLocal(name: string): boolean {
    return this.assignments.has(name);
  }

  /** Whether a known value can stand for the variable. The inliner's temporaries last for one statement only. */
  mayHold(name: string): boolean {
    return this.assignments.get(name) === 1 || /^[$_]/.test(name) || this.unrolling.has(name);
  }

  /** All frames of a routine share the inliner's temporaries. */
  deviceName(name: string): string {
    if (!this.names.has(name)) this.names.set(name, /^\$\d/.test(name) ? name : this.program.newName(name));
    this.routine.variables.add(this.names.get(name)!);
    return this.names.get(name)!;
  }

  /** Translates code that may not run. What it writes is certain only within it. */
  branch<Result>(translate: () => Result): Result {
    const { prelude } = this;
    this.prelude = undefined;
    this.certainties.push(new Set());
    const result = translate();
    this.certainties.pop();
    this.prelude = prelude;
    return result;
  }

  read(slot: Slot): Value {
    const { earlier } = this.program;
    if (earlier && !earlier.written.has(slot) && !slot.isState) return { known: slot.initial };
    if (earlier) slot.readers.add(this.routine.name);
    if (earlier && !this.certainties.some((written) => written.has(slot))) slot.outlives = true;
    return { code: `@${slot.id}@` };
  }

  write(slot: Slot, value?: Value): string {
    if (!value || !('known' in value) || value.known !== slot.initial) this.program.findings.written.add(slot);
    if (this.program.earlier) slot.writers.add(this.routine.name);
    this.certainties[this.certainties.length - 1].add(slot);
    return `@${slot.id}@`;
  }
}
