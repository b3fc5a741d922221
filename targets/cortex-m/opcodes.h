/* Opcodes that only an image has. Each is a special case of one of Duktape's, and has the same operands, so Duktape can
   run it as that one. The two lowest bits still say which operands are constants. */
#ifndef SHELLGAUGE_OPCODES_H
#define SHELLGAUGE_OPCODES_H

/* The comparisons are SNEQ, GT, GE, LT and LE. */
#define COMPARISON_OPCODES (DUK_OP_LE_CC + 1 - DUK_OP_SNEQ)

enum {
  /* An increment whose result is not used. */
  OP_COUNT_UP = DUK_OP_UNUSED212,
  /* A property whose key is a constant string. */
  OP_PUT_NAMED,
  OP_GET_NAMED,
  /* A comparison whose result is used only by the IFTRUE or IFFALSE after it. That and its JUMP stay in the code. */
  OP_SKIP_IF = DUK_OP_UNUSED216,
  OP_JUMP_IF = OP_SKIP_IF + COMPARISON_OPCODES,
};

#define BRANCHING(kind, comparison) ((kind) + (comparison) - DUK_OP_SNEQ)

static inline uint32_t with_opcode(uint32_t word, uint32_t opcode) { return (word & ~0xFFu) | opcode; }

static inline uint32_t as_duktape_has_it(uint32_t word) {
  uint32_t opcode = DUK_DEC_OP(word);
  if (opcode < OP_COUNT_UP) return word;
  if (opcode >= OP_SKIP_IF) return with_opcode(word, DUK_OP_SNEQ + (opcode - OP_SKIP_IF) % COMPARISON_OPCODES);
  if (opcode == OP_COUNT_UP) return with_opcode(word, DUK_OP_PREINCR);
  return with_opcode(word, opcode == OP_GET_NAMED ? DUK_OP_GETPROP_RC : DUK_OP_PUTPROP_CR);
}

#endif
