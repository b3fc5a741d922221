// The few changes that the board makes to a copy of Duktape 2.7's source. board-duktape.c has the code that they call.
import { InputError } from '../../src/files/errors.js';

const ALLOCATIONS_BETWEEN_COLLECTIONS = 128;

/** What to find, which must be there exactly once, and what to put in its place. `$&` is what was found. */
const PATCHES: [RegExp, string][] = [
  // Each bytecode is offered to the fast path first.
  [
    /\tins = \*curr_pc\+\+;/g,
    `curr_pc = run_fast_path(thr, entry_act, curr_pc);
    consts = DUK_HCOMPFUNC_GET_CONSTS_BASE(thr->heap, DUK__FUN());
    ins = as_duktape_has_it(*curr_pc++);`,
  ],
  // Strings in flash are found there, and are never written to: each has its flags already.
  [
    /\th = duk__strtable_do_intern\(heap, str, blen, strhash\);/g,
    'if ((h = find_image_string(str, blen))) return h;$&',
  ],
  [/\(h\)->h_flags \|= \(bits\);/g, 'if (~(h)->h_flags & (bits)) $&'],
  // An object notes that it has a key by which methods are called.
  [
    /\tDUK_HOBJECT_E_SET_KEY\(thr->heap, obj, idx, key\);/g,
    '$& if (key->hdr.h_flags & NAMES_A_METHOD) obj->hdr.h_flags |= MAY_HOLD_METHODS;',
  ],
  // A closure takes its template's flags, but lies in RAM and must be collected.
  [/DUK_HEAPHDR_SET_FLAGS\(\(duk_heaphdr \*\) fun_clos,.*/g, '$&\nDUK_HEAPHDR_CLEAR_REACHABLE(&fun_clos->obj.hdr);'],
  // A strict function does without `caller` and `arguments`, as it has since ES6.
  [/if \(DUK_HOBJECT_HAS_STRICT\(&fun_clos->obj\)\) \{(?=[^}]*_thrower)/g, 'if (0) {'],
  // Most functions do without a table of properties: none has `length`, and only a likely constructor has `prototype`.
  [/\tduk_push_uint\(thr, len_value\);.*\n.*/g, 'add_auto_proto = add_auto_proto && reads_this(fun_temp);'],
  // A pack's states are one large array, and there is no room to copy it: it is made whole, and not compacted in vain.
  [/len_prealloc = len < 64 \? len : 64;/g, 'len_prealloc = len < 0xFFFF ? len : 64;'],
  [
    /\tduk_hobject_realloc_props\(thr, obj, e_size, a_size, h_size, abandon_array\);/g,
    'if (abandon_array || e_size != obj->e_size16 || a_size != obj->a_size16) $&',
  ],
  // Garbage that filled the heap would scatter the few live strings over all of it, and leave no room for a long line.
  [/(?<=\theap->ms_trigger_counter = )\(duk_int_t\) \(\(tmp .*/g, `${ALLOCATIONS_BETWEEN_COLLECTIONS};`],
  // A collection keeps the records and the stack that calls have needed, so that the next step allocates nothing.
  [/\tduk_heap_free_freelists\(heap\);(?=\s*\/\*\s*\*\s*Mark roots)/g, ''],
  [/\tduk_valstack_shrink_check_nothrow\(thr_curr,.*/g, ''],
];

export function patchDuktape(source: string, path: string): string {
  return PATCHES.reduce((text, [pattern, replacement]) => {
    if (text.match(pattern)?.length === 1) return text.replace(pattern, replacement);
    throw new InputError(
      `${path}: it is not Duktape 2.7, which the firmware needs (${pattern.source} is not there once). ` +
        'Install that release: Debian 12 and Ubuntu 22.04 have it as duktape-dev.',
    );
  }, source);
}
