/* Finds plain properties, elements and outer variables. What is not found is left to Duktape. Part of board-duktape.c. */

/* Where each pair of object and key was last found. A hint is checked before it is used, so none is ever cleared. */
#define HINTS 4096
static uint8_t hints[HINTS];

INLINE uint8_t *hint_for(duk_hobject *object, duk_hstring *key) {
  return &hints[((uint32_t)object ^ (uint32_t)key << 1) / 8 % HINTS];
}

INLINE int is_hinted(duk_hobject *object, duk_hstring *key, uint32_t place) {
  return DUK_LIKELY(place < object->e_next16) && DUK_LIKELY(DUK_HOBJECT_E_GET_KEY(NULL, object, place) == key);
}

/* The key's place among the object's entries, or -1. */
static DUK_NOINLINE int search_entries(duk_hobject *object, duk_hstring *key) {
  duk_hstring **keys = DUK_HOBJECT_E_GET_KEY_BASE(NULL, object), **next = keys + object->e_next16;
  while (next - keys >= 4 && next[-1] != key && next[-2] != key && next[-3] != key && next[-4] != key) next -= 4;
  while (next != keys) {
    if (*--next != key) continue;
    *hint_for(object, key) = (uint8_t)(next - keys);
    return next - keys;
  }
  return -1;
}

INLINE int place_of(duk_hobject *object, duk_hstring *key) {
  uint32_t place = *hint_for(object, key);
  return DUK_LIKELY(is_hinted(object, key, place)) ? (int)place : search_entries(object, key);
}

/* Whether an entry has the flags `needed`, and is no accessor. */
INLINE int are_plain(uint32_t flags, uint32_t needed) { return (flags & (DUK_PROPDESC_FLAG_ACCESSOR | needed)) == needed; }

INLINE int is_plain(duk_hobject *object, int place, uint32_t needed) {
  return are_plain(DUK_HOBJECT_E_GET_FLAGS(NULL, object, place), needed);
}

INLINE Value *value_at(duk_hobject *object, int place) { return (Value *)object->props + place; }

static DUK_NOINLINE Value *search_named(duk_hobject *object, duk_hstring *name, uint32_t needed) {
  int place = search_entries(object, name);
  return place >= 0 && is_plain(object, place, needed) ? value_at(object, place) : NULL;
}

/* An own property that is there already. */
INLINE int find_named(Value owner, duk_hstring *name, uint32_t needed, Value **found) {
  if (DUK_UNLIKELY(owner.high != OBJECT)) return 0;
  duk_hobject *object = owner.object;
  uint32_t place = *hint_for(object, name);
  duk_hstring **keys = DUK_HOBJECT_E_GET_KEY_BASE(NULL, object);
  HIDE(place);
  HIDE(keys);
  /* This is `is_hinted` and `is_plain`, with the flags found from the keys that they follow. */
  uint8_t *flags = (uint8_t *)(keys + object->e_size16);
  HIDE(flags);
  *found = value_at(object, place);
  if (DUK_LIKELY(place < object->e_next16 && keys[place] == name && are_plain(flags[place], needed))) return 1;
  return (*found = search_named(object, name, needed)) != NULL;
}

/* The same for any key, but it may be a gap. Elements in an array part are always plain and writable, and come first
   if there are no entries. The `arguments` object, whose elements may stand for variables, always has some. */
INLINE int find_own(Value owner, Value key, uint32_t needed, Value **found) {
  if (DUK_UNLIKELY(key.high != NATURAL)) return key.high == STRING && find_named(owner, key.string, needed, found);
  if (DUK_UNLIKELY(owner.high != OBJECT)) return 0;
  *found = (Value *)owner.object->props + key.low;
  return key.low < owner.object->a_size16 && owner.object->e_size16 == 0;
}

/* A named property of an object or a string, along its prototypes. */
INLINE Value *find_inherited(duk_hthread *thread, Value owner, Value key) {
  if (key.high != STRING || DUK_HSTRING_HAS_ARRIDX(key.string)) return NULL;
  if (key.string == DUK_HTHREAD_STRING_LENGTH(thread)) return NULL;
  int is_method = key.string->hdr.h_flags & NAMES_A_METHOD;
  duk_hobject *object = owner.high == OBJECT ? owner.object : NULL;
  if (owner.high == STRING && !DUK_HSTRING_HAS_SYMBOL(owner.string)) object = thread->builtins[DUK_BIDX_STRING_PROTOTYPE];
  for (; object && !DUK_HOBJECT_IS_PROXY(object); object = object->prototype) {
    if (is_method && !(object->hdr.h_flags & MAY_HOLD_METHODS)) continue;
    int place = place_of(object, key.string);
    if (place >= 0) return is_plain(object, place, 0) ? value_at(object, place) : NULL;
  }
  return NULL;
}

/* What `find_own` does not find: a length, or an inherited property. */
static DUK_NOINLINE int read_other(duk_hthread *thread, Value owner, Value key, Value *result) {
  if (key.high == STRING && key.string == DUK_HTHREAD_STRING_LENGTH(thread)) {
    if (owner.high == OBJECT && DUK_HOBJECT_HAS_EXOTIC_ARRAY(owner.object))
      *result = of_natural(((duk_harray *)owner.object)->length);
    else if (owner.high == STRING && DUK_HSTRING_HAS_ASCII(owner.string))
      *result = of_natural(DUK_HSTRING_GET_BYTELEN(owner.string));
    else return 0;
    return 1;
  }
  Value *found = find_inherited(thread, owner, key);
  if (found) *result = *found;
  return found != NULL;
}

/* A variable of an outer function that has returned, or a global one. */
static Value *find_variable(duk_activation *activation, duk_hstring *name) {
  /* Such a function may have scopes of its own. */
  if (activation->lex_env) return NULL;
  for (duk_hobject *scope = ((duk_hcompfunc *)activation->func)->lex_env; scope; scope = scope->prototype) {
    int is_of_function = DUK_HOBJECT_IS_DECENV(scope);
    if (is_of_function ? ((duk_hdecenv *)scope)->thread != NULL : ((duk_hobjenv *)scope)->has_this) return NULL;
    duk_hobject *holder = is_of_function ? scope : ((duk_hobjenv *)scope)->target;
    int place = place_of(holder, name);
    if (place >= 0) return is_plain(holder, place, 0) ? value_at(holder, place) : NULL;
    if (!is_of_function) break;
  }
  return NULL;
}
