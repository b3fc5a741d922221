// Keeps V8 from inlining the methods marked @opaque. A caller boxes the doubles that it passes to `step` unless it
// inlines `step`, and it does that only while little has been inlined into `step` itself.
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { markedWith, parseModule } from './syntax.mjs';

/** V8 inlines no function of more than 460 bytes of bytecode, and each of these reads takes at least four. */
const BALLAST = `if (this === null) return ${Array.from({ length: 120 }, (_, i) => `this._${i}`).join(' + ')};`;

export function keepOpaque(code) {
  const comments = [];
  const program = parseModule(code, comments);
  const isMarked = markedWith('@opaque', code, comments);
  const text = new MagicString(code);
  simple(program, {
    MethodDefinition(method) {
      if (isMarked(method)) text.appendLeft(method.value.body.start + 1, ` ${BALLAST}`);
    },
  });
  return text.toString();
}
