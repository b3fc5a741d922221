import { getQuickJS } from 'quickjs-emscripten';
import { TRIES, type Transport } from '../link/link.js';
import { localTransport } from './transports.js';

/** A bundle on QuickJS, compiled to WebAssembly, so it needs nothing installed. */
export async function quickjsTransport(script: string, timeout_ms: number): Promise<Transport> {
  const context = (await getQuickJS()).newContext();
  let deadline_ms = Infinity;
  context.runtime.setInterruptHandler(() => performance.now() > deadline_ms);
  const meters = {
    counter: () => 1e6 * performance.now(),
    heapBytes: () =>
      (context.runtime.computeMemoryUsage().consume(context.dump) as { memory_used_size: number }).memory_used_size,
  };
  for (const [name, read] of Object.entries(meters)) {
    context
      .newFunction(name, () => context.newNumber(read()))
      .consume((handle) => context.setProp(context.global, name, handle));
  }
  const agent = context.unwrapResult(
    context.evalCode(`${script}; shellgauge.createAgent("quickjs", heapBytes, counter, "ns")`),
  );
  // The first reading allocates the names of its own fields, which would count as growth.
  meters.heapBytes();
  const answer = (line: string): string => {
    // It blocks the bench, so it cannot be asked again: it has the time of all its tries at once.
    deadline_ms = performance.now() + TRIES * timeout_ms;
    const result = context.newString(line).consume((handle) => context.callFunction(agent, context.undefined, handle));
    return context.unwrapResult(result).consume((handle) => context.getString(handle));
  };
  return localTransport(answer, () => {
    agent.dispose();
    context.dispose();
  });
}
