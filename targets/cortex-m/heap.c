/* The heap. The C library's spends eight bytes on each block, and cuts blocks from the top of a hole. This spends four,
   and packs them towards the bottom, which keeps the free space together. The processor needs no wider alignment. */
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The size includes its own word. Holes are listed by address, and a block in use has its bytes where `next` is. */
typedef struct Block {
  size_t size;
  struct Block *next;
} Block;

#define HEADER sizeof(size_t)

extern char bss_end[], heap_end[];
static Block *holes;

static Block *block_of(void *bytes) { return (Block *)((char *)bytes - HEADER); }
static Block *end_of(Block *block) { return (Block *)((char *)block + block->size); }

void heap_start(void) {
  holes = (Block *)bss_end;
  *holes = (Block){(size_t)(heap_end - bss_end), NULL};
}

void *malloc(size_t wanted) {
  if (wanted > (size_t)(heap_end - bss_end)) return NULL;
  size_t size = wanted < HEADER ? sizeof(Block) : HEADER + (wanted + HEADER - 1) / HEADER * HEADER;
  for (Block **link = &holes, *hole; (hole = *link); link = &hole->next) {
    if (hole->size < size) continue;
    size_t left = hole->size - size;
    *link = hole->next;
    if (left >= sizeof(Block)) {
      hole->size = size;
      *end_of(hole) = (Block){left, *link};
      *link = end_of(hole);
    }
    return &hole->next;
  }
  return NULL;
}

static void join_next(Block *hole) {
  if (end_of(hole) == hole->next) *hole = (Block){hole->size + hole->next->size, hole->next->next};
}

void free(void *bytes) {
  if (!bytes) return;
  Block *block = block_of(bytes), *before = NULL, **link = &holes;
  for (; *link && *link < block; link = &before->next) before = *link;
  block->next = *link;
  *link = block;
  join_next(block);
  if (before) join_next(before);
}

size_t malloc_usable_size(void *bytes) { return block_of(bytes)->size - HEADER; }

void *realloc(void *bytes, size_t wanted) {
  void *moved = malloc(wanted);
  if (!moved || !bytes) return moved;
  size_t held = malloc_usable_size(bytes);
  memcpy(moved, bytes, held < wanted ? held : wanted);
  free(bytes);
  return moved;
}
