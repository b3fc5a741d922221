// The module is a 32-bit processor, on which Duktape's values and pointers are half as wide as on the host.
// So its heap is judged on an emulated Arm, which reads the scripts and its input through the emulator.
import { packagePath } from '../../../dist/src/files/package.js';
import { DUKTAPE_SOURCES } from '../../../dist/targets/duktape/host.js';
import { buildOnce } from '../../../dist/targets/toolchain.js';

/** Gives a function that turns the Duktape host's arguments into a command. */
export async function buildModuleHost() {
  const header = packagePath('test/targets/ovms/module-heap.h');
  const own = ['host.c', 'engine.c'].map((file) => packagePath('targets/duktape', file));
  const sources = [...own, packagePath('test/targets/ovms/module-flash.c'), `${DUKTAPE_SOURCES}/duktape.c`];
  const flags = ['-O1', '--specs=rdimon.specs', '-I', DUKTAPE_SOURCES, '-include', header, ...sources, '-lm'];
  flags.push('-I', packagePath('targets/duktape'), '-Wl,--wrap=engine_create');
  const image = await buildOnce('module-host.elf', 'arm-none-eabi-gcc', [header, ...sources], flags);
  const board = '-machine none -cpu arm926 -m 32 -display none -monitor none -serial none -nic none'.split(' ');
  const loader = ['-device', `loader,file=${image.replaceAll(',', ',,')},cpu-num=0`];
  return (args) => {
    const passed = ['host', ...args].map((arg) => `arg=${arg.replaceAll(',', ',,')}`);
    return ['qemu-system-arm', ...board, ...loader, '-semihosting-config', `enable=on,${passed.join()}`];
  };
}
