/* A board provides this, and engine.h's platform_read, platform_write and platform_counter. */
void board_start(void);
