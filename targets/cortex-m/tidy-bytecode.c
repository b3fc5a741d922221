/* Duktape compiles in one pass, so much of what it runs is copies and jumps. This removes most of them from a
   function, and gives it the opcodes of opcodes.h. Part of write-image.c. */
#include "opcodes.h"

typedef struct {
  union {
    uint32_t word;
    struct { uint8_t opcode, a, b, c; };
  };
  /* Where a JUMP goes, and where this lies once those that became NOP are gone. */
  int target, place;
  int is_marked;
} Bytecode;

static Bytecode *code;
static int code_count;

#define EACH(at) for (int at = 0; at < code_count; at++)
#define IS_AMONG(at, first, last) (code[at].opcode >= DUK_OP_##first && code[at].opcode <= DUK_OP_##last)
#define IS(at, name) IS_AMONG(at, name, name)

/* There are at most 256 registers, so one in the wide field BC is all in B. OPAQUE may read and write any. */
enum { READS_A = 1, READS_B = 2, READS_C = 4, WRITES_A = 8, WRITES_B = 16, CALLS = 32, OPAQUE = 64 };

static int effects_of(int at) {
  int operands = (code[at].opcode & DUK_BC_REGCONST_B ? 0 : READS_B) | (code[at].opcode & DUK_BC_REGCONST_C ? 0 : READS_C);
  if (IS(at, LDREG) || IS_AMONG(at, BNOT, UNP) || IS(at, TYPEOF)) return WRITES_A | READS_B;
  if (IS(at, LDCONST) || IS(at, LDINT) || IS(at, GETVAR) || IS(at, CSVAR_CR)) return WRITES_A;
  if (IS_AMONG(at, LDTHIS, LDFALSE)) return WRITES_B;
  if (IS_AMONG(at, EQ, LE_CC) || IS_AMONG(at, ADD, GETPROP_CC) || IS(at, GETPROPC_RC)) return WRITES_A | operands;
  if (IS_AMONG(at, PUTPROP, PUTPROP_CC)) return READS_A | operands;
  if (IS(at, IFTRUE_R) || IS(at, IFFALSE_R) || IS(at, RETREG)) return READS_B;
  if (IS_AMONG(at, PREINCR, POSTDECR)) return WRITES_A | READS_B | WRITES_B;
  if (IS(at, CALL0)) return CALLS;
  return IS(at, JUMP) || IS(at, NOP) || IS_AMONG(at, RETUNDEF, RETCONSTN) ? 0 : OPAQUE;
}

static int may_read(int at, int reg) {
  Bytecode it = code[at];
  int effects = effects_of(at);
  if (effects & CALLS) return reg >= it.b && reg < it.b + 2 + it.a;
  return effects & (OPAQUE | (it.a == reg ? READS_A : 0) | (it.b == reg ? READS_B : 0) | (it.c == reg ? READS_C : 0));
}

static int overwrites(int at, int reg) {
  Bytecode it = code[at];
  if (effects_of(at) & CALLS) return reg >= it.b;
  if (IS(at, CSVAR_CR) && reg == it.a + 1) return 1;
  return effects_of(at) & ((it.a == reg ? WRITES_A : 0) | (it.b == reg ? WRITES_B : 0));
}

/* Such a bytecode is always followed by a JUMP. */
static int may_skip(int at) { return at >= 0 && (IS_AMONG(at, IFTRUE, IFFALSE_C) || IS(at, NEXTENUM)); }
static int is_test_of(int at, int reg) { return (IS(at, IFTRUE_R) || IS(at, IFFALSE_R)) && code[at].b == reg; }
static int is_plain_jump(int at) { return IS(at, JUMP) && !may_skip(at - 1); }

/* They follow one another from `first_successor`. */
static int successor_count(int at) { return IS_AMONG(at, RETREG, RETCONSTN) || IS(at, THROW) ? 0 : 1 + may_skip(at); }
static int first_successor(int at) { return IS(at, JUMP) ? code[at].target : at + 1; }

static int past_nops(int at) { return IS(at, NOP) ? past_nops(at + 1) : at; }

static int is_entered(int first, int last) {
  EACH(at) if (IS(at, JUMP) && code[at].target >= first && code[at].target <= last) return 1;
  return 0;
}

static void clear_marks(void) { EACH(at) code[at].is_marked = 0; }

static int reaches_read(int from, int reg) {
  for (int i = 0, at = first_successor(from); i < successor_count(from); i++, at++) {
    if (code[at].is_marked) continue;
    code[at].is_marked = 1;
    if (may_read(at, reg) || (!overwrites(at, reg) && reaches_read(at, reg))) return 1;
  }
  return 0;
}

static int is_used_after(int at, int reg) { return clear_marks(), reaches_read(at, reg); }

static void mark_until(int at, int end) {
  if (code[at].is_marked) return;
  code[at].is_marked = 1;
  for (int i = 0; at != end && i < successor_count(at); i++) mark_until(first_successor(at) + i, end);
}

/* Reads the original wherever the copy is sure to equal it. */
static void bypass_copy(int copy) {
  int to = code[copy].a, from = code[copy].b;
  clear_marks();
  mark_until(0, copy);
  EACH(at) {
    if (at == copy || !(effects_of(at) & OPAQUE || overwrites(at, to) || overwrites(at, from))) continue;
    for (int i = 0; i < successor_count(at); i++) mark_until(first_successor(at) + i, copy);
  }
  EACH(at) {
    int effects = effects_of(at);
    if (code[at].is_marked || effects & WRITES_B) continue;
    if (effects & READS_A && code[at].a == to) code[at].a = from;
    if (effects & READS_B && code[at].b == to) code[at].b = from;
    if (effects & READS_C && code[at].c == to) code[at].c = from;
  }
}

/* `t = x + y; v = t` becomes `v = x + y; t = v`. Temporaries lie above variables, and are the ones that can be spared. */
static void write_result_directly(int at) {
  int copy = past_nops(at + 1), temporary = code[at].a, variable = code[copy].a;
  if ((effects_of(at) & (WRITES_A | WRITES_B)) != WRITES_A || IS(at, CSVAR_CR)) return;
  if (!IS(copy, LDREG) || code[copy].b != temporary || variable > temporary || is_entered(at + 1, copy)) return;
  code[at].a = code[copy].b = variable;
  code[copy].a = temporary;
}

/* Goes past other jumps, and past a second test of what has just been tested, as in `if (a && b)`. */
static void shorten_jump(int jump) {
  /* The limit is for an empty endless loop. */
  for (int hops = 0; hops < 8; hops++) {
    int next = code[jump].target = past_nops(code[jump].target);
    if (IS(next, JUMP)) code[jump].target = code[next].target;
    else if (jump > 0 && is_test_of(jump - 1, code[next].b) && is_test_of(next, code[next].b) && !is_entered(jump, jump))
      code[jump].target = code[next].opcode == code[jump - 1].opcode ? code[next + 1].target : next + 2;
    else return;
  }
}

/* With no BREAK or CONTINUE, nothing looks for a label. The two jumps after one are where those would have gone. */
static void drop_label(int at) {
  if (IS(at, ENDLABEL)) code[at].word = DUK_OP_NOP;
  if (!IS(at, LABEL)) return;
  if (is_entered(at + 1, at + 2)) code[at] = (Bytecode){.word = DUK_OP_JUMP, .target = at + 3};
  else code[at].word = code[at + 1].word = code[at + 2].word = DUK_OP_NOP;
}

/* SEQ has no branching opcodes, so it becomes SNEQ, and its test is turned round. */
static uint32_t special_opcode(int at, duk_tval *constants) {
  Bytecode *it = &code[at];
  if (IS(at, GETPROP_RC) && DUK_TVAL_IS_STRING(constants + it->c)) return OP_GET_NAMED;
  if (IS(at, PUTPROP_CR) && DUK_TVAL_IS_STRING(constants + it->b)) return OP_PUT_NAMED;
  if ((IS(at, PREINCR) || IS(at, POSTINCR)) && it->a != it->b && !is_used_after(at, it->a)) return OP_COUNT_UP;
  if (!IS_AMONG(at, SEQ, LE_CC)) return it->opcode;
  int test = past_nops(at + 1);
  if (!is_test_of(test, it->a) || is_used_after(test, it->a)) return it->opcode;
  if (IS_AMONG(at, SEQ, SEQ_CC)) {
    if (is_entered(at + 1, test)) return it->opcode;
    it->opcode += DUK_OP_SNEQ - DUK_OP_SEQ;
    code[test].opcode ^= DUK_OP_IFTRUE_R ^ DUK_OP_IFFALSE_R;
  }
  return BRANCHING(IS(test, IFTRUE_R) ? OP_SKIP_IF : OP_JUMP_IF, it->opcode);
}

/* A loop's body jumps back to its increment, and that to its test. Both are short, and are repeated instead. */
enum { LONGEST_REPEAT = 8, NESTED_REPEATS = 2 };

static int end_of_repeat(int jump) {
  for (int at = code[jump].target; at < jump && at < code[jump].target + LONGEST_REPEAT; at++)
    if (is_plain_jump(at)) return at;
  return -1;
}

/* Returns the place after what it adds. Without `out` it only counts. */
static int emit(int at, int place, int repeats, uint32_t *out) {
  int end = repeats && is_plain_jump(at) ? end_of_repeat(at) : -1;
  if (end >= 0) {
    for (int next = code[at].target; next <= end; next++) place = emit(next, place, repeats - 1, out);
    return place;
  }
  if (IS(at, NOP)) return place;
  int distance = code[code[at].target].place - (place + 1);
  if (out) out[place] = IS(at, JUMP) ? DUK_ENC_OP_ABC(DUK_OP_JUMP, distance + DUK_BC_JUMP_BIAS) : code[at].word;
  return place + 1;
}

/* Whether only the function's own bytecodes see its registers, and only its jumps choose their order. */
static int is_self_contained(duk_hcompfunc *function) {
  EACH(at) {
    if (IS(at, CLOSURE) || IS_AMONG(at, BREAK, TRYCATCH)) return 0;
    if (IS_AMONG(at, CALL0, CALL15) && code[at].opcode & DUK_BC_CALL_FLAG_CALLED_AS_EVAL) return 0;
  }
  return function->nregs <= 256 && !DUK_HOBJECT_HAS_CREATEARGS(&function->obj);
}

static void tidy(duk_tval *constants) {
  EACH(at) if (IS(at, JUMP)) shorten_jump(at);
  EACH(at) drop_label(at);
  /* A copy that is gone may uncover another. */
  for (int round = 0; round < 3; round++) {
    EACH(at) if (at + 1 < code_count) write_result_directly(at);
    EACH(at) if (IS(at, LDREG)) bypass_copy(at);
    EACH(at) if (IS(at, LDREG) && (code[at].a == code[at].b || !is_used_after(at, code[at].a))) code[at].word = DUK_OP_NOP;
    EACH(at) if (IS(at, JUMP)) shorten_jump(at);
  }
  /* The searches know only Duktape's opcodes, so none is replaced until all are chosen. */
  uint8_t *opcodes = malloc(code_count);
  EACH(at) opcodes[at] = special_opcode(at, constants);
  EACH(at) if (opcodes[at] >= OP_COUNT_UP) code[at].opcode = opcodes[at];
  free(opcodes);
}

/* Returns the function's new bytecode, which the caller frees. */
static uint32_t *tidy_bytecode(duk_hcompfunc *function, uint32_t *size_B) {
  code_count = DUK_HCOMPFUNC_GET_CODE_COUNT(NULL, function);
  code = calloc(code_count, sizeof *code);
  EACH(at) {
    code[at].word = function->bytecode[at];
    if (IS(at, JUMP)) code[at].target = at + 1 + (int)DUK_DEC_ABC(code[at].word) - DUK_BC_JUMP_BIAS;
  }
  int repeats = 0, length = 0;
  if (is_self_contained(function)) {
    tidy(DUK_HCOMPFUNC_GET_CONSTS_BASE(NULL, function));
    repeats = NESTED_REPEATS;
  }
  EACH(at) length = emit(at, code[at].place = length, repeats, NULL);
  uint32_t *out = malloc(*size_B = 4 * length);
  EACH(at) emit(at, code[at].place, repeats, out);
  free(code);
  return out;
}
