import { bundleEs5, type RatedBattery } from '../es5/bundle.js';

/** An es5 bundle with `shellgauge.createAgent` as well. */
export function agentBundle(battery: RatedBattery): Promise<string> {
  return bundleEs5(battery, {
    module: 'agent.mjs',
    names: ['createAgent', 'map', 'fromCharCode'],
  });
}

/**
 * A function that answers lines for ever. `agentArguments` and `readLine` are source text.
 * One variable holds the line and then its reply, so that the last reply is not kept while the next is made.
 */
export function answeringLoop(agentArguments: string, readLine: string): string {
  return `(function () {
    var answer = shellgauge.createAgent(${agentArguments});
    for (var text; (text = ${readLine}()) !== null; ) {
      text = answer(text);
      if (text) print(text);
    }
  })`;
}

/** The script for the Duktape host and the firmware, which call the function that a script ends in. */
export async function duktapeScript(
  battery: RatedBattery,
  engine: string,
  unit: 'ns' | 'instructions',
): Promise<string> {
  return (await agentBundle(battery)) + answeringLoop(`"${engine}", heapBytes, counter, "${unit}"`, 'readLine');
}
