/* Plain calls, returns and loops, which leave Duktape's records as its own code would. Each returns zero, having
   changed nothing, for any other kind. Part of board-duktape.c. */

/* `top` is the stack's. Above it every value is undefined already, and there is room to overshoot. */
INLINE void wipe(Value *from, Value *top) {
  for (; from < top; from += 4) from[0].high = from[1].high = from[2].high = from[3].high = UNDEFINED;
}

INLINE duk_size_t offset_of(duk_hthread *thread, const void *place) {
  return (duk_size_t)((const char *)place - (const char *)thread->valstack);
}

/* `callee` is followed by `this` and the arguments, which become the new function's first registers. */
INLINE int enter_function(duk_hthread *thread, Value *callee, uint32_t given, duk_instr_t *return_pc) {
  const uint32_t PLAIN = DUK_HOBJECT_FLAG_COMPFUNC | DUK_HOBJECT_FLAG_NEWENV;
  duk_hcompfunc *function = (duk_hcompfunc *)callee->object;
  uint32_t flags = function->obj.hdr.h_flags;
  if ((flags & (PLAIN | DUK_HOBJECT_FLAG_CREATEARGS)) != PLAIN) return 0;
  int is_strict = (flags & DUK_HOBJECT_FLAG_STRICT) != 0;
  if (!is_strict && callee[1].high != OBJECT) return 0;
  Value *bottom = callee + 2, *top = bottom + function->nregs;
  duk_tval *end = (duk_tval *)top + DUK_VALSTACK_INTERNAL_EXTRA;
  duk_activation *caller = thread->callstack_curr, *activation = thread->heap->activation_free;
  if (!activation || end > thread->valstack_alloc_end) return 0;

  thread->heap->activation_free = activation->parent;
  caller->curr_pc = return_pc;
  caller->retval_byteoff = offset_of(thread, callee);
  wipe(bottom + (given < function->nargs ? given : function->nargs), (Value *)thread->valstack_top);
  if (end > thread->valstack_end) thread->valstack_end = end;
  thread->valstack_bottom = (duk_tval *)bottom;
  thread->valstack_top = (duk_tval *)top;
  thread->callstack_curr = activation;
  thread->callstack_top++;
  *(Value *)&activation->tv_func = *callee;
  activation->func = &function->obj;
  activation->parent = caller;
  activation->var_env = activation->lex_env = NULL;
  activation->cat = NULL;
  activation->curr_pc = function->bytecode;
  activation->bottom_byteoff = offset_of(thread, bottom);
  activation->reserve_byteoff = offset_of(thread, thread->valstack_end);
  activation->flags = is_strict ? DUK_ACT_FLAG_STRICT : 0;
  return 1;
}

INLINE int leave_function(duk_hthread *thread, Value returned) {
  duk_activation *activation = thread->callstack_curr, *caller = activation->parent;
  if (activation->cat || activation->var_env || (activation->flags & ~DUK_ACT_FLAG_STRICT) || !caller) return 0;
  char *stack = (char *)thread->valstack;
  Value *result = (Value *)(stack + caller->retval_byteoff);
  *result = returned;
  wipe(result + 1, (Value *)thread->valstack_top);
  thread->valstack_bottom = (duk_tval *)(stack + caller->bottom_byteoff);
  thread->valstack_top = thread->valstack_bottom + ((duk_hcompfunc *)caller->func)->nregs;
  thread->valstack_end = (duk_tval *)(stack + caller->reserve_byteoff);
  thread->callstack_curr = caller;
  thread->callstack_top--;
  activation->parent = thread->heap->activation_free;
  thread->heap->activation_free = activation;
  return 1;
}

/* A function of Math that takes one number, or charCodeAt. The result replaces the callee. */
static int call_built_in(Value *callee) {
  if (!is_built_in(*callee)) return 0;
  Value self = callee[1], argument = callee[2];
  int magic = DUK_LFUNC_FLAGS_GET_MAGIC(callee->high);
  if (callee->built_in == duk_bi_math_object_onearg_shared && make_double(&argument)) {
    *callee = of_double(duk__one_arg_funcs[magic](number_in(argument)));
    return 1;
  }
  if (callee->built_in != duk_bi_string_prototype_char_code_at || self.high != STRING) return 0;
  /* A new string has this flag once its length has been asked for. */
  if (!DUK_HSTRING_HAS_ASCII(self.string) || argument.high != NATURAL) return 0;
  if (argument.low >= DUK_HSTRING_GET_BYTELEN(self.string)) return 0;
  *callee = of_natural(DUK_HSTRING_GET_DATA(self.string)[argument.low]);
  return 1;
}

/* Every loop is a label, for the sake of its breaks. */
INLINE int open_label(duk_hthread *thread, duk_instr_t *jumps, uint32_t label) {
  duk_catcher *catcher = thread->heap->catcher_free;
  if (!catcher) return 0;
  thread->heap->catcher_free = catcher->parent;
  catcher->parent = thread->callstack_curr->cat;
  catcher->flags = DUK_CAT_TYPE_LABEL | label << DUK_CAT_LABEL_SHIFT;
  catcher->pc_base = jumps;
  catcher->idx_base = 0;
  catcher->h_varname = NULL;
  thread->callstack_curr->cat = catcher;
  return 1;
}
