// Parses the Python expressions in x that BPX files hold. Nothing is ever evaluated as code.

export type Fn = (x: number) => number;

const FUNCTIONS = new Map<string, Fn>([
  ['exp', Math.exp],
  ['log', Math.log],
  ['log10', Math.log10],
  ['sqrt', Math.sqrt],
  ['sinh', Math.sinh],
  ['cosh', Math.cosh],
  ['tanh', Math.tanh],
  ['arctan', Math.atan],
  ['abs', Math.abs],
]);
const MAX_DEPTH = 64;
const MAX_TOKENS = 4000;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[A-Za-z_]\w*|\*\*|\S/g;

export class ExpressionError extends Error {}

class Parser {
  private readonly tokens: RegExpExecArray[];
  private next = 0;
  private depth = 0;

  constructor(text: string) {
    this.tokens = [...text.matchAll(TOKEN)];
    if (this.tokens.length > MAX_TOKENS) throw new ExpressionError(`more than ${MAX_TOKENS} terms`);
  }

  parse(): Fn {
    const result = this.sum();
    if (this.next < this.tokens.length) this.fail('an operator (+ - * / **)');
    return result;
  }

  private sum(): Fn {
    let result = this.product();
    for (let operator; (operator = this.take('+', '-'));) {
      const [left, right] = [result, this.product()];
      result = operator === '+' ? (x) => left(x) + right(x) : (x) => left(x) - right(x);
    }
    return result;
  }

  private product(): Fn {
    let result = this.signed();
    for (let operator; (operator = this.take('*', '/'));) {
      const [left, right] = [result, this.signed()];
      result = operator === '*' ? (x) => left(x) * right(x) : (x) => left(x) / right(x);
    }
    return result;
  }

  /** As in Python, -x**2 is -(x**2), and 2**-x is allowed. */
  private signed(): Fn {
    if (++this.depth > MAX_DEPTH) throw new ExpressionError(`nested more than ${MAX_DEPTH} deep`);
    const sign = this.take('+', '-');
    const operand = sign ? this.signed() : this.power();
    this.depth--;
    return sign === '-' ? (x) => -operand(x) : operand;
  }

  private power(): Fn {
    const base = this.atom();
    if (!this.take('**')) return base;
    const exponent = this.signed();
    return (x) => base(x) ** exponent(x);
  }

  private atom(): Fn {
    if (this.take('x')) return (x) => x;
    const token = this.tokens[this.next]?.[0] ?? '';
    if (/^\.?\d/.test(token)) {
      this.next++;
      const value = Number(token);
      return () => value;
    }
    const named = FUNCTIONS.get(token);
    if (named) this.next++;
    if (!this.take('(')) this.fail(named ? '"("' : `a number, x, or one of ${[...FUNCTIONS.keys()].join(', ')}`);
    const inner = this.sum();
    if (!this.take(')')) this.fail('")"');
    return named ? (x) => named(inner(x)) : inner;
  }

  private take(...accepted: string[]): string | undefined {
    return accepted.includes(this.tokens[this.next]?.[0]) ? this.tokens[this.next++][0] : undefined;
  }

  private fail(expected: string): never {
    const token = this.tokens[this.next];
    const found = token ? `"${token[0].slice(0, 20)}" at character ${token.index + 1}` : 'the end';
    throw new ExpressionError(`expected ${expected}, found ${found}`);
  }
}

export function parseExpression(text: string): Fn {
  return new Parser(text).parse();
}
