// Reading or writing a slot costs an interpreter as much as a multiplication. This follows the values through a
// routine, reads each from the variable that already holds it, and drops the assignments that nothing then reads.
import { parse, type AssignmentExpression, type Expression, type ForStatement, type Node, type Statement } from 'acorn';
import { unsupported } from './expressions.js';
import { isSlot, newValue, Values } from './values.js';

/** Text is made last, when it is known which assignments are needed. */
type Text = () => string;

interface Result {
  value: number;
  text: Text;
}

/** Whether a call of this name reads or writes a slot. */
export type Effect = (callee: string, slot: string) => 'writes' | 'reads' | undefined;

const computed = (text: Text): Result => ({ value: newValue(), text });

class Reuse {
  /** The variables that keep a copy of a slot. */
  readonly copies = new Set<string>();
  private values: Values | undefined = new Values();
  private readonly needed = new Map<string, Set<Node>>();
  private readonly breaks = new Map<string, Values | undefined>();

  constructor(
    private readonly source: string,
    private readonly variables: Set<string>,
    private readonly effect: Effect,
  ) {}

  statement(node: Statement): Text {
    if (!this.values || node.type === 'EmptyStatement') return () => '';
    switch (node.type) {
      case 'BlockStatement': {
        const texts = node.body.map((inner) => this.statement(inner));
        return () => `{ ${texts.map((text) => text()).join('\n')} }`;
      }
      case 'ExpressionStatement': {
        const { text } = this.expression(node.expression as Expression);
        return () => `${text()};`;
      }
      case 'IfStatement': {
        const test = this.expression(node.test);
        const [yes, no] = this.either(
          () => this.statement(node.consequent),
          () => this.statement(node.alternate!),
        );
        return () => `if (${test.text()}) ${yes()} else ${no()}`;
      }
      case 'LabeledStatement': {
        const text = this.statement(node.body);
        this.values = Values.join(this.values, this.breaks.get(node.label.name));
        this.breaks.delete(node.label.name);
        return () => `${node.label.name}: ${text()}`;
      }
      case 'BreakStatement':
        this.breaks.set(node.label!.name, Values.join(this.breaks.get(node.label!.name), this.values));
        this.values = undefined;
        return () => this.sourceOf(node);
      case 'ReturnStatement': {
        const text = this.optional(node.argument);
        this.values.places.filter(isSlot).forEach((slot) => this.need(slot));
        this.values = undefined;
        return () => `return ${text()};`;
      }
      case 'ForStatement':
        return this.loop(node);
      default:
        return unsupported(node);
    }
  }

  /** A first pass finds what the loop changes. */
  private loop({ test, body, update }: ForStatement): Text {
    const head = this.values!;
    const pass = (): [Text, Values] => {
      this.values = head.copy();
      const condition = this.optional(test);
      const exit = this.values.copy();
      const [inside, step] = [this.statement(body), this.optional(update)];
      return [() => `for (; ${condition()}; ${step()}) ${inside()}`, exit];
    };
    pass();
    head.widen(this.values!);
    const [text, exit] = pass();
    this.values = exit;
    return text;
  }

  private expression(node: Expression): Result {
    const place = this.placeOf(node);
    if (place) return this.read(place, node);
    switch (node.type) {
      case 'Identifier':
      case 'Literal':
        return computed(() => this.sourceOf(node));
      case 'AssignmentExpression':
        return this.assignment(node);
      case 'MemberExpression': {
        const object = this.expression(node.object as Expression).text;
        const key = node.computed && this.expression(node.property as Expression).text;
        return computed(() => object() + (key ? `[${key()}]` : `.${this.sourceOf(node.property)}`));
      }
      case 'UnaryExpression': {
        const { text } = this.expression(node.argument);
        return computed(() => `(${node.operator} ${text()})`);
      }
      case 'BinaryExpression': {
        const [left, right] = [this.expression(node.left as Expression), this.expression(node.right)];
        return computed(() => `(${left.text()} ${node.operator} ${right.text()})`);
      }
      case 'LogicalExpression': {
        const left = this.expression(node.left);
        const [right] = this.either(
          () => this.optional(node.right),
          () => this.optional(null),
        );
        return computed(() => `(${left.text()} ${node.operator} ${right()})`);
      }
      case 'ConditionalExpression': {
        const test = this.expression(node.test);
        const [yes, no] = this.either(
          () => this.optional(node.consequent),
          () => this.optional(node.alternate),
        );
        return computed(() => `(${test.text()} ? ${yes()} : ${no()})`);
      }
      case 'SequenceExpression': {
        const parts = node.expressions.map((inner) => this.expression(inner));
        return { value: parts.at(-1)!.value, text: () => `(${parts.map(({ text }) => text()).join(', ')})` };
      }
      case 'CallExpression': {
        const [callee, ...args] = [node.callee, ...node.arguments].map((inner) => this.optional(inner as Expression));
        this.call(this.sourceOf(node.callee));
        return computed(() => `${callee()}(${args.map((text) => text()).join(', ')})`);
      }
      default:
        return unsupported(node);
    }
  }

  private read(place: string, node: Node): Result {
    const { value } = this.values!.factOf(place);
    const holder = this.values!.holderOf(place);
    this.need(holder ?? place);
    return holder ? { value, text: () => holder } : this.copied(place, node, { value, text: () => place });
  }

  private assignment(node: AssignmentExpression): Result {
    const place = this.placeOf(node.left);
    const operator = node.operator.slice(0, -1);
    if (!place) {
      const [left, right] = [this.expression(node.left as Expression), this.expression(node.right)];
      return computed(() => `(${left.text()} ${node.operator} ${right.text()})`);
    }
    const old = operator ? this.read(place, node.left) : undefined;
    const right = this.expression(node.right);
    const result = old ? computed(() => `(${old.text()} ${operator} ${right.text()})`) : right;
    const { value, text } = isSlot(place) ? this.copied(place, node, result) : result;
    const assigned = this.assigned(place, node, { value, text });
    // `a += b` is shorter, where nothing came between.
    const isPlain = (): boolean => old?.text() === place && assigned.text() === `(${place} = ${result.text()})`;
    return { value, text: () => (isPlain() ? `(${place} ${node.operator} ${right.text()})` : assigned.text()) };
  }

  private copied(slot: string, node: Node, result: Result): Result {
    const copy = slot.replace(/\W/g, '_');
    this.copies.add(copy);
    return this.assigned(copy, node, result);
  }

  private assigned(place: string, node: Node, { value, text }: Result): Result {
    this.values!.set(place, value, [node]);
    return { value, text: () => (this.needed.get(place)?.has(node) ? `(${place} = ${text()})` : text()) };
  }

  private call(callee: string): void {
    for (const slot of this.values!.places.filter(isSlot)) {
      const effect = this.effect(callee, slot);
      if (effect) this.need(slot);
      if (effect === 'writes') this.values!.set(slot, newValue(), []);
    }
  }

  private need(place: string): void {
    const needed = this.needed.get(place) ?? new Set();
    for (const node of this.values!.factOf(place).assignments) needed.add(node);
    this.needed.set(place, needed);
  }

  private either(first: () => Text, second: () => Text): [Text, Text] {
    const before = this.values!.copy();
    const [firstText, afterFirst] = [first(), this.values];
    this.values = before;
    const secondText = second();
    this.values = Values.join(afterFirst, this.values);
    return [firstText, secondText];
  }

  private optional(node: Expression | null | undefined): Text {
    return node ? this.expression(node).text : () => '';
  }

  private placeOf(node: Node): string | undefined {
    const text = this.sourceOf(node);
    return this.variables.has(text) || /^slots\[\d+\]$/.test(text) ? text : undefined;
  }

  private sourceOf(node: Node): string {
    return this.source.slice(node.start, node.end);
  }
}

/** Returns the routine's new body, and adds the variables that it needs to `variables`. */
export function reuseValues(body: string, variables: Set<string>, effect: Effect): string {
  const source = `{ ${body} return; }`;
  const reuse = new Reuse(source, variables, effect);
  const code = reuse.statement(
    parse(source, { ecmaVersion: 5, allowReturnOutsideFunction: true }).body[0] as Statement,
  )();
  reuse.copies.forEach((copy) => variables.add(copy));
  return code;
}
