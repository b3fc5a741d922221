// The models skip work where they can. No output may show it.
import { expect, test } from 'vitest';
import { loadCell, reduceBattery } from '../../../dist/src/index.js';
import { createModel, innermost } from '../../../dist/src/runtime/index.js';
import { M50 } from '../../support/cells.js';

function afterLoad(cell) {
  const model = innermost(createModel(reduceBattery(cell, {}).cell.model));
  Object.assign(model.port, { dt_s: 60, current_A: 3, temperature_K: 290, soc: 0.4 });
  model.advance();
  return model;
}

test.each([4, -4])('at %d A, the room found alone is that of a whole evaluation', async (current_A) => {
  const model = afterLoad(await loadCell('a123-lfp'));
  Object.assign(model.port, { dt_s: 10, current_A });
  model.project();
  model.findRoom();
  const alone = model.port.surfaceRoom;
  model.port.surfaceRoom = NaN;
  model.evaluate();
  expect(model.port.surfaceRoom).toBe(alone);
});

test('an evaluation at the same current leaves no trace in a later projection', () => {
  const [used, fresh] = [afterLoad(M50), afterLoad(M50)];
  used.evaluate();
  for (const model of [used, fresh]) {
    model.port.dt_s = 30;
    model.project();
    model.evaluate();
  }
  expect(used.port).toEqual(fresh.port);
});
