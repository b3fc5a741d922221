import { packagePath } from '../../src/files/package.js';
import { buildOnce, requireFile, requireTool } from '../toolchain.js';

/** Where Debian's duktape-dev puts duktape.c, duktape.h and duk_config.h. */
export const DUKTAPE_SOURCES = '/usr/share/duktape';
const PACKAGES = 'gcc duktape-dev';

/** Builds the small C program that runs scripts on the system's Duktape, and returns its path. */
export async function buildHost(): Promise<string> {
  requireTool('cc', PACKAGES);
  requireFile(`${DUKTAPE_SOURCES}/duktape.h`, PACKAGES);
  const [header, ...sources] = ['engine.h', 'engine.c', 'host.c'].map((file) => packagePath('targets/duktape', file));
  const flags = ['-O2', '-Wall', '-DLONGEST_LINE=65536'];
  return buildOnce('duktape-host', 'cc', [header, ...sources], [...flags, ...sources, '-lduktape', '-lm']);
}
