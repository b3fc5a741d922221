/* Runs the bytecodes that numeric code is made of, on numbers, arrays and plain properties. Anything else is left to
   Duktape, which runs that one bytecode and comes back. Nothing here allocates or throws, and with no reference
   counts a value is moved as two words. This is part of board-duktape.c. */

#define FIELD_A (((const uint8_t *)pc)[-3])
#define FIELD_B (((const uint8_t *)pc)[-2])
#define FIELD_C (((const uint8_t *)pc)[-1])
#define FIELD_BC (((const uint16_t *)pc)[-1])
/* The compiler would often spend another instruction on advancing `pc`. */
#define NEXT() do { \
    uint32_t next_opcode; \
    __asm__ volatile("ldrb %0, [%1], #4" : "=&r"(next_opcode), "+r"(pc) : : "memory"); \
    goto *handlers[next_opcode]; \
  } while (0)

/* `pc` is past the JUMP. */
#define TAKE_JUMP() do { pc += (int32_t)(pc[-1] >> DUK_BC_SHIFT_ABC) - DUK_BC_JUMP_BIAS; NEXT(); } while (0)
/* Duktape follows every test with a JUMP, which is here `ahead` bytecodes on. */
#define SKIP_OR_JUMP(ahead, skips) do { if (skips) { pc += ahead; NEXT(); } pc += ahead; TAKE_JUMP(); } while (0)

#define GIVE(result) do { store(&registers[FIELD_A], result); NEXT(); } while (0)

/* Each of the operands b and c is a register or a constant. Duktape is left an operation on two constants. */
#define FROM(first, name) [first] = &&name##_RR, &&name##_CR, &&name##_RC
#define OPCODES(name) FROM(DUK_OP_##name, name)
#define COMPARISON_HANDLERS(name) OPCODES(name), \
  FROM(BRANCHING(OP_SKIP_IF, DUK_OP_##name), SKIP_IF_##name), FROM(BRANCHING(OP_JUMP_IF, DUK_OP_##name), JUMP_IF_##name)
#define OPCODE(name) [DUK_OP_##name] = &&name
#define VARIANT(label, b_from, c_from, ...) \
  label: { Value b = load(&b_from[FIELD_B]), c = load(&c_from[FIELD_C]); __VA_ARGS__ }
#define OPERATION(name, ...) \
  VARIANT(name##_RR, registers, registers, __VA_ARGS__) VARIANT(name##_CR, constants, registers, __VA_ARGS__) \
  VARIANT(name##_RC, registers, constants, __VA_ARGS__)

#define NEED(condition) if (DUK_UNLIKELY(!(condition))) goto leave
#define NEED_DOUBLES() NEED(make_double(&b) && make_double(&c))
#define ARE_NATURAL (b.high == NATURAL && c.high == NATURAL)
#define ARITHMETIC(quickly, operator) \
  Value result; \
  NEED_DOUBLES(); \
  if (DUK_LIKELY(quickly(b, c, &result))) GIVE(result); \
  GIVE(of_double(number_in(b) operator number_in(c)));

#define ORDER(operator, FINISH) \
  if (ARE_NATURAL) FINISH(b.low operator c.low); \
  NEED_DOUBLES(); \
  if (b.high < INFINITE && c.high < INFINITE) FINISH(bits_in(b) operator bits_in(c)); \
  FINISH(!is_nan(b) && !is_nan(c) && rank(b) operator rank(c));

#define EQUALITY(when_equal, FINISH) \
  if (ARE_NATURAL || (b.high >= STRING && b.high == c.high)) FINISH((b.low == c.low) == when_equal); \
  NEED_DOUBLES(); \
  FINISH((!is_nan(b) && rank(b) == rank(c)) == when_equal);

#define GIVE_TRUTH(truth) GIVE(of_truth(truth))
#define SKIP_IF(truth) SKIP_OR_JUMP(2, truth)
#define JUMP_IF(truth) SKIP_OR_JUMP(2, !(truth))
#define COMPARISON(name, KIND, which) OPERATION(name, KIND(which, GIVE_TRUTH)) \
  OPERATION(SKIP_IF_##name, KIND(which, SKIP_IF)) OPERATION(JUMP_IF_##name, KIND(which, JUMP_IF))

#define PUT_OWN() \
  Value *found; \
  NEED(find_own(load(&registers[FIELD_A]), b, DUK_PROPDESC_FLAG_WRITABLE, &found) && !is_gap(load(found))); \
  store(found, c); \
  NEXT();

#define BITWISE(name, result) OPERATION(name, NEED(make_int32(&b) && make_int32(&c)); GIVE(result);)

#define INCREMENT(name, change, result) name: { \
  Value before = load(&registers[FIELD_BC]), after = of_natural(before.low + change); \
  NEED(before.high == NATURAL && (int32_t)after.low >= 0 && (int32_t)before.low >= 0); \
  registers[FIELD_BC] = after; \
  GIVE(result); }

/* Returns the first bytecode that it cannot run. That may be another function's, whose activation is then current. */
static DUK_NOINLINE duk_instr_t *run_fast_path(duk_hthread *thread, duk_activation *entry, duk_instr_t *pc) {
  static const void *const HANDLERS[256] = {
      [0 ... 255] = &&leave,
      OPCODE(LDREG), OPCODE(STREG), OPCODE(LDCONST), OPCODE(LDINT), OPCODE(LDTHIS), OPCODE(LDUNDEF),
      OPCODE(LDTRUE), OPCODE(LDFALSE), OPCODE(GETVAR), OPCODE(CSVAR_CR), OPCODE(TYPEOF),
      OPCODES(GETPROP), OPCODES(PUTPROP), OPCODE(PUTPROP_CC), OPCODE(GETPROPC_RC),
      OPCODES(ADD), OPCODES(SUB), OPCODES(MUL), OPCODES(DIV), OPCODE(UNM), OPCODE(LNOT),
      OPCODES(BAND), OPCODES(BOR), OPCODES(BXOR), OPCODES(BASL), OPCODES(BASR), OPCODES(BLSR),
      COMPARISON_HANDLERS(LT), COMPARISON_HANDLERS(LE), COMPARISON_HANDLERS(GT), COMPARISON_HANDLERS(GE),
      COMPARISON_HANDLERS(SNEQ), OPCODES(SEQ),
      /* Operands of one type are all that these handle, and for those == is ===. */
      FROM(DUK_OP_EQ, SEQ), FROM(DUK_OP_NEQ, SNEQ),
      OPCODE(PREINCR), OPCODE(PREDECR), OPCODE(POSTINCR), OPCODE(POSTDECR),
      OPCODE(JUMP), OPCODE(IFTRUE_R), OPCODE(IFFALSE_R), OPCODE(LABEL), OPCODE(ENDLABEL),
      OPCODE(CALL0), OPCODE(RETREG), OPCODE(RETUNDEF), OPCODE(RETCONSTN),
      [OP_COUNT_UP] = &&COUNT_UP, [OP_GET_NAMED] = &&GET_NAMED, [OP_PUT_NAMED] = &&PUT_NAMED,
  };
  const void *const *handlers = HANDLERS;
  /* Hides that it is a constant, so that it is kept in a register and not loaded for every jump. */
  HIDE(handlers);
  Value *registers, *constants, returned;

resume:
  registers = (Value *)thread->valstack_bottom;
  constants = (Value *)DUK_HCOMPFUNC_GET_CONSTS_BASE(NULL, (duk_hcompfunc *)thread->callstack_curr->func);
  NEXT();

LDREG: GIVE(load(&registers[FIELD_BC]));
LDCONST: GIVE(constants[FIELD_BC]);
LDINT: GIVE(of_int32((int32_t)FIELD_BC - DUK_BC_LDINT_BIAS));
STREG: registers[FIELD_BC] = registers[FIELD_A]; NEXT();
LDTHIS: registers[FIELD_BC] = registers[-1]; NEXT();
LDUNDEF: registers[FIELD_BC].high = UNDEFINED; NEXT();
LDTRUE: registers[FIELD_BC] = of_truth(1); NEXT();
LDFALSE: registers[FIELD_BC] = of_truth(0); NEXT();
TYPEOF: {
  Value *operand = &registers[FIELD_BC];
  duk_small_uint_t name = is_double(*operand) ? DUK_STRIDX_LC_NUMBER : duk_js_typeof_stridx((duk_tval *)operand);
  GIVE(of_words(STRING, (uint32_t)DUK_HTHREAD_GET_STRING(thread, name)));
}

GETVAR: {
  Value *found = find_variable(thread->callstack_curr, constants[FIELD_BC].string);
  NEED(found);
  GIVE(*found);
}
CSVAR_CR: {
  Value *found = find_variable(thread->callstack_curr, constants[FIELD_B].string);
  NEED(found);
  registers[FIELD_A + 1].high = UNDEFINED;
  GIVE(*found);
}

  OPERATION(GETPROP,
    Value *found;
    if (DUK_UNLIKELY(!find_own(b, c, 0, &found))) goto not_own;
    Value value = load(found);
    if (DUK_UNLIKELY(is_gap(value))) goto not_own;
    GIVE(value);)
GET_NAMED: {
  Value *found;
  if (DUK_UNLIKELY(!find_named(load(&registers[FIELD_B]), constants[FIELD_C].string, 0, &found))) goto not_own;
  GIVE(load(found));
}
not_own: {
  /* The operands are decoded afresh, or the common case would pay for keeping them. */
  HIDE(pc);
  uint32_t opcode = pc[-1];
  Value *owner = (opcode & DUK_BC_REGCONST_B ? constants : registers) + FIELD_B;
  Value *key = (opcode & DUK_BC_REGCONST_C ? constants : registers) + FIELD_C;
  NEED(read_other(thread, *owner, *key, &registers[FIELD_A]));
  NEXT();
}
  OPERATION(PUTPROP, PUT_OWN())
  VARIANT(PUTPROP_CC, constants, constants, PUT_OWN())
PUT_NAMED: {
  Value *found;
  NEED(find_named(load(&registers[FIELD_A]), constants[FIELD_B].string, DUK_PROPDESC_FLAG_WRITABLE, &found));
  *found = registers[FIELD_C];
  NEXT();
}
GETPROPC_RC: {
  Value *method = find_inherited(thread, load(&registers[FIELD_B]), load(&constants[FIELD_C]));
  NEED(method && is_callable(*method));
  GIVE(*method);
}

  OPERATION(ADD, if (ARE_NATURAL) GIVE(of_bits(bits_in(b) + c.low)); ARITHMETIC(add_quickly, +))
  OPERATION(SUB, if (ARE_NATURAL && b.low >= c.low) GIVE(of_natural(b.low - c.low)); ARITHMETIC(subtract_quickly, -))
  OPERATION(MUL, if (ARE_NATURAL && (b.low | c.low) <= 0xFFFF) GIVE(of_natural(b.low * c.low)); ARITHMETIC(multiply_quickly, *))
  OPERATION(DIV, NEED_DOUBLES(); GIVE(of_double(number_in(b) / number_in(c)));)
UNM: {
  Value operand = registers[FIELD_BC];
  NEED(make_double(&operand));
  GIVE(of_double(-number_in(operand)));
}
LNOT: GIVE(of_truth(!is_true(&registers[FIELD_BC])));

  BITWISE(BAND, of_int32(b.low & c.low))
  BITWISE(BOR, of_int32(b.low | c.low))
  BITWISE(BXOR, of_int32(b.low ^ c.low))
  BITWISE(BASL, of_int32(b.low << (c.low & 31)))
  BITWISE(BASR, of_int32((int32_t)b.low >> (c.low & 31)))
  BITWISE(BLSR, of_natural(b.low >> (c.low & 31)))
  COMPARISON(LT, ORDER, <)
  COMPARISON(LE, ORDER, <=)
  COMPARISON(GT, ORDER, >)
  COMPARISON(GE, ORDER, >=)
  COMPARISON(SNEQ, EQUALITY, 0)
  OPERATION(SEQ, EQUALITY(1, GIVE_TRUTH))
  INCREMENT(PREINCR, 1, after)
  INCREMENT(PREDECR, -1, after)
  INCREMENT(POSTINCR, 1, before)
  INCREMENT(POSTDECR, -1, before)
COUNT_UP: {
  Value *place = &registers[FIELD_BC], counter = load(place);
  NEED(counter.high == NATURAL && ++counter.low != 0);
  place->low = counter.low;
  NEXT();
}

JUMP: TAKE_JUMP();
IFTRUE_R: SKIP_OR_JUMP(1, is_true(&registers[FIELD_BC]));
IFFALSE_R: SKIP_OR_JUMP(1, !is_true(&registers[FIELD_BC]));
LABEL:
  NEED(open_label(thread, pc, FIELD_BC));
  /* The jumps for a break and a continue come first. */
  pc += 2;
  NEXT();
ENDLABEL: duk_hthread_catcher_unwind_nolexenv_norz(thread, thread->callstack_curr); NEXT();

CALL0: {
  Value *callee = &registers[FIELD_BC];
  if (callee->high != OBJECT) {
    NEED(FIELD_A == 1 && call_built_in(callee));
    NEXT();
  }
  NEED(enter_function(thread, callee, FIELD_A, pc));
  pc = thread->callstack_curr->curr_pc;
  goto resume;
}
RETREG: returned = registers[FIELD_BC]; goto give_back;
RETCONSTN: returned = constants[FIELD_BC]; goto give_back;
RETUNDEF: returned = of_words(UNDEFINED, 0);
give_back:
  NEED(thread->callstack_curr != entry && leave_function(thread, returned));
  pc = thread->callstack_curr->curr_pc;
  goto resume;

leave:
  return pc - 1;
}
