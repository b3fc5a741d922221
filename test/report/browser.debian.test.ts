/* global document */
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { packagePath } from '../../dist/src/files/package.js';
import { renderPage } from '../../dist/src/report/page.js';
import { scenarioData } from '../hil/support.js';
import { workspace } from '../support/cli.js';

const { path, write, run } = workspace();
const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
afterAll(() => browser.close());

/** Opens a report, and expects it to draw every figure without an error or a request for anything else. */
async function open(name) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
  const [url, troubles] = [`file://${path(name)}`, []];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('dialog', (dialog) => troubles.push(dialog.message()));
  page.on('request', (request) => request.url() !== url && troubles.push(request.url()));
  await page.goto(url);
  const inked = await page.$$eval('figure canvas', (canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      // Axes and grid are grey, so colour is data.
      return data.some((red, i) => i % 4 === 0 && Math.abs(red - data[i + 2]) > 100);
    }),
  );
  expect(troubles).toEqual([]);
  expect(inked).toEqual(Array.from({ length: await page.locator('figure').count() }, () => true));
  return page;
}

const spans = (page, axis) =>
  page.$$eval('figure', (all, name) => all.map(({ plot }) => [plot.scales[name].min, plot.scales[name].max]), axis);

async function drag(page, from, to) {
  const area = page.locator('.u-over').first();
  await area.scrollIntoViewIfNeeded();
  const { x, y, width } = await area.boundingBox();
  await page.mouse.move(x + from * width, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + 50, { steps: 4 });
  await page.mouse.up();
}

test("a bench report shows users' text as text, and its plots zoom together and go back", async () => {
  const name = '</script><img src=x onerror="alert(1)">';
  const scenario = scenarioData({
    name,
    steps: [{ do: 'drive', peak_A: 10, duration_s: 100 }],
    probes: { every_s: 40, horizons_s: [2] },
    compare: { name, steps: [{ do: 'current', current_A: 2, duration_s: 60.5 }] },
  });
  expect(run(['hil', write('s.json', JSON.stringify(scenario)), '--device', 'node', '--report', 'b.html']).status).toBe(
    0,
  );
  const page = await open('b.html');
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator(`${await page.getByRole('link').getAttribute('href')} h2`).textContent()).toBe(
    `${name}: pass`,
  );
  const everywhere = (span) => Array.from({ length: 9 }, () => span);
  expect(await spans(page, 'x')).toEqual(everywhere([0, 100]));
  await drag(page, 0.25, 0.5);
  await expect.poll(() => spans(page, 'x')).toEqual(everywhere([expect.closeTo(25, 0), expect.closeTo(50, 0)]));
  await page.locator('.u-over').first().dblclick();
  await expect.poll(() => spans(page, 'x')).toEqual(everywhere([0, 100]));
});

test('a replay report plots the estimate against the truth', async () => {
  run(['replay', packagePath('examples/drive.csv'), '--cell', 'lg-m50', '--truth', 'true_soc', '--report', 'r.html']);
  const page = await open('r.html');
  const [estimate, truth] = await page.evaluate(() =>
    document
      .querySelector('figure')
      .plot.data.slice(1)
      .map((y) => y.at(-1)),
  );
  expect(truth).toBeGreaterThan(70);
  expect(Math.abs(estimate - truth)).toBeLessThan(2);
});

test('a lone spike is announced instead of flattening its plot, and zooming shows it', async () => {
  const x = Array.from({ length: 800 }, (_, i) => i);
  const charts = [
    { title: 'spiked', x, series: [{ label: 'y', y: x.map((i) => (i === 400 ? 250 : Math.sin(i))) }] },
    { title: 'not over time', x, xLabel: 'SoC', isLogarithmic: true, series: [{ label: 'y', y: x.map((i) => i + 1) }] },
  ];
  write('spike.html', renderPage('Spike', [{ title: 'One', charts }]));
  const page = await open('spike.html');
  expect(await page.locator('figcaption').first().textContent()).toContain('1 point, reaching 250');
  expect((await spans(page, 'y'))[0][1]).toBeLessThan(3);
  await drag(page, 0.4, 0.6);
  await expect.poll(async () => (await spans(page, 'y'))[0][1]).toBeGreaterThanOrEqual(250);
  expect((await spans(page, 'x'))[1]).toEqual([0, 799]);
});

test('limits far above the current, and voltages that were rejected, leave their plots readable', async () => {
  const rows = Array.from(
    { length: 600 },
    (_, k) => `${k},${0.1 * (k % 2)},${k % 20 === 9 ? 5.5 : 3.8 - 0.003 * (k % 2)},25`,
  );
  const log = write('spiky.csv', `time_s,current_A,voltage_V,temperature_C\n${rows.join('\n')}\n`);
  run(['replay', log, '--cell', 'lg-m50', '--report', 'spiky.html']);
  const [, voltage, , current] = await spans(await open('spiky.html'), 'y');
  expect(voltage[1] - voltage[0]).toBeLessThan(0.05);
  expect(current[1] - current[0]).toBeLessThan(0.5);
});
