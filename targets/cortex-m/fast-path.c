/* Runs the bytecodes that numeric code is made of, on numbers, arrays and plain properties. Anything else is left to
   Duktape, which runs that one bytecode and comes back. Nothing here allocates or throws, and with no reference
   counts a value is moved as two words. This is part of board-duktape.c. */

#define FIELD_A (((const uint8_t *)pc)[-3])
#define FIELD_B (((const uint8_t *)pc)[-2])
#define FIELD_C (((const uint8_t *)pc)[-1])
#define FIELD_BC (((const uint16_t *)pc)[-1])
#define NEXT() goto *handlers[*(const uint8_t *)pc++]

#define GIVE(result) do { registers[FIELD_A] = (result); NEXT(); } while (0)

/* Each of the operands b and c is a register or a constant, so an operation has four opcodes. */
#define OPCODES(name) \
  [DUK_OP_##name##_RR] = &&name##_RR, [DUK_OP_##name##_CR] = &&name##_CR, \
  [DUK_OP_##name##_RC] = &&name##_RC, [DUK_OP_##name##_CC] = &&name##_CC
#define OPCODE(name) [DUK_OP_##name] = &&name
#define VARIANT(label, b_from, c_from, ...) \
  label: { Value b = b_from[FIELD_B], c = c_from[FIELD_C]; __VA_ARGS__ }
#define OPERATION(name, ...) \
  VARIANT(name##_RR, registers, registers, __VA_ARGS__) VARIANT(name##_CR, constants, registers, __VA_ARGS__) \
  VARIANT(name##_RC, registers, constants, __VA_ARGS__) VARIANT(name##_CC, constants, constants, __VA_ARGS__)

#define NEED(condition) if (DUK_UNLIKELY(!(condition))) goto leave
#define NEED_DOUBLES() NEED(make_double(&b) && make_double(&c))
#define ARE_NATURAL (b.high == NATURAL && c.high == NATURAL)
#define ARITHMETIC(operator) NEED_DOUBLES(); GIVE(of_double(b.number operator c.number));

#define COMPARISON(name, operator) OPERATION(name, \
  if (ARE_NATURAL) GIVE(of_truth(b.low operator c.low)); \
  NEED_DOUBLES(); \
  if (b.high < INFINITE && c.high < INFINITE) GIVE(of_truth(b.bits operator c.bits)); \
  GIVE(of_truth(!is_nan(b) && !is_nan(c) && rank(b) operator rank(c)));)

#define EQUALITY(name, when_equal) OPERATION(name, \
  if (ARE_NATURAL) GIVE(of_truth((b.low == c.low) == when_equal)); \
  if (b.high >= STRING && c.high >= STRING && b.high == c.high) GIVE(of_truth((b.low == c.low) == when_equal)); \
  NEED_DOUBLES(); \
  GIVE(of_truth((!is_nan(b) && rank(b) == rank(c)) == when_equal));)

#define BITWISE(name, result) OPERATION(name, NEED(make_int32(&b) && make_int32(&c)); GIVE(result);)

#define INCREMENT(name, change, result) name: { \
  Value before = registers[FIELD_BC], after = of_natural(before.low + change); \
  NEED(before.high == NATURAL && (int32_t)after.low >= 0 && (int32_t)before.low >= 0); \
  registers[FIELD_BC] = after; \
  GIVE(result); }

/* Returns the first bytecode that it cannot run. That may be another function's, whose activation is then current. */
static DUK_NOINLINE duk_instr_t *run_fast_path(duk_hthread *thread, duk_activation *entry, duk_instr_t *pc) {
  static const void *const HANDLERS[256] = {
      [0 ... 255] = &&leave,
      OPCODE(LDREG), OPCODE(STREG), OPCODE(LDCONST), OPCODE(LDINT), OPCODE(LDTHIS), OPCODE(LDUNDEF),
      OPCODE(LDTRUE), OPCODE(LDFALSE), OPCODE(GETVAR), OPCODE(CSVAR_CR), OPCODE(TYPEOF),
      OPCODES(GETPROP), OPCODES(PUTPROP), OPCODE(GETPROPC_RC),
      OPCODES(ADD), OPCODES(SUB), OPCODES(MUL), OPCODES(DIV), OPCODE(UNM), OPCODE(LNOT),
      OPCODES(BAND), OPCODES(BOR), OPCODES(BXOR), OPCODES(BASL), OPCODES(BASR), OPCODES(BLSR),
      OPCODES(LT), OPCODES(LE), OPCODES(GT), OPCODES(GE), OPCODES(SEQ), OPCODES(SNEQ),
      /* Operands of one type are all that these handle, and for those == is ===. */
      [DUK_OP_EQ_RR] = &&SEQ_RR, [DUK_OP_EQ_CR] = &&SEQ_CR, [DUK_OP_EQ_RC] = &&SEQ_RC,
      [DUK_OP_NEQ_RR] = &&SNEQ_RR, [DUK_OP_NEQ_CR] = &&SNEQ_CR, [DUK_OP_NEQ_RC] = &&SNEQ_RC,
      OPCODE(PREINCR), OPCODE(PREDECR), OPCODE(POSTINCR), OPCODE(POSTDECR),
      OPCODE(JUMP), OPCODE(IFTRUE_R), OPCODE(IFFALSE_R), OPCODE(LABEL), OPCODE(ENDLABEL),
      OPCODE(CALL0), OPCODE(RETREG), OPCODE(RETUNDEF), OPCODE(RETCONSTN),
  };
  const void *const *handlers = HANDLERS;
  /* Hides that it is a constant, so that it is kept in a register and not loaded for every jump. */
  __asm__("" : "+r"(handlers));
  Value *registers, *constants, returned;

resume:
  registers = (Value *)thread->valstack_bottom;
  constants = (Value *)DUK_HCOMPFUNC_GET_CONSTS_BASE(NULL, (duk_hcompfunc *)thread->callstack_curr->func);
  NEXT();

LDREG: GIVE(registers[FIELD_BC]);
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
    GIVE(*found);)
not_own: {
  /* The operands are decoded afresh, or the common case would pay for keeping them. */
  __asm__("" : "+r"(pc));
  uint32_t opcode = pc[-1];
  Value *owner = (opcode & DUK_BC_REGCONST_B ? constants : registers) + FIELD_B;
  Value *key = (opcode & DUK_BC_REGCONST_C ? constants : registers) + FIELD_C;
  NEED(read_other(thread, *owner, *key, &registers[FIELD_A]));
  NEXT();
}
  OPERATION(PUTPROP,
    Value *found;
    NEED(find_own(registers[FIELD_A], b, DUK_PROPDESC_FLAG_WRITABLE, &found));
    *found = c;
    NEXT();)
GETPROPC_RC: {
  Value *method = find_inherited(thread, registers[FIELD_B], constants[FIELD_C]);
  NEED(method && is_callable(*method));
  GIVE(*method);
}

  OPERATION(ADD, if (ARE_NATURAL) GIVE((Value){.bits = b.bits + c.low}); ARITHMETIC(+))
  OPERATION(SUB, if (ARE_NATURAL && b.low >= c.low) GIVE(of_natural(b.low - c.low)); ARITHMETIC(-))
  OPERATION(MUL, if (ARE_NATURAL && (b.low | c.low) <= 0xFFFF) GIVE(of_natural(b.low * c.low)); ARITHMETIC(*))
  OPERATION(DIV, ARITHMETIC(/))
UNM: {
  Value operand = registers[FIELD_BC];
  NEED(make_double(&operand));
  GIVE(of_double(-operand.number));
}
LNOT: GIVE(of_truth(!is_true(&registers[FIELD_BC])));

  BITWISE(BAND, of_int32(b.low & c.low))
  BITWISE(BOR, of_int32(b.low | c.low))
  BITWISE(BXOR, of_int32(b.low ^ c.low))
  BITWISE(BASL, of_int32(b.low << (c.low & 31)))
  BITWISE(BASR, of_int32((int32_t)b.low >> (c.low & 31)))
  BITWISE(BLSR, of_natural(b.low >> (c.low & 31)))
  COMPARISON(LT, <)
  COMPARISON(LE, <=)
  COMPARISON(GT, >)
  COMPARISON(GE, >=)
  EQUALITY(SEQ, 1)
  EQUALITY(SNEQ, 0)
  INCREMENT(PREINCR, 1, after)
  INCREMENT(PREDECR, -1, after)
  INCREMENT(POSTINCR, 1, before)
  INCREMENT(POSTDECR, -1, before)

JUMP: pc += (int32_t)(pc[-1] >> DUK_BC_SHIFT_ABC) - DUK_BC_JUMP_BIAS; NEXT();
IFTRUE_R: if (is_true(&registers[FIELD_BC])) pc++; NEXT();
IFFALSE_R: if (!is_true(&registers[FIELD_BC])) pc++; NEXT();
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
