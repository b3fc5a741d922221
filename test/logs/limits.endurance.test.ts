import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packagePath } from '../../dist/src/files/package.js';
import { workspace } from '../support/cli.js';
import { PLAIN, table, zipOf } from './support.js';
import { jsonLines } from './writers.js';

const { write } = workspace();
const MB = 2 ** 20;
const sheet = (xml) => zipOf({ 'xl/worksheets/sheet1.xml': `<worksheet><sheetData>${xml}</sheetData></worksheet>` });
/** Members of a gzip file may follow each other, so a huge one is quick to make. */
const swollen = (start, filler, count) => Buffer.concat([gzipSync(start), ...Array(count).fill(gzipSync(filler))]);

function overstated(zip) {
  const bytes = Buffer.from(zip);
  bytes.writeUInt32LE(4e9, bytes.indexOf('PK\x01\x02') + 24);
  return bytes;
}

/** Stored at first, so that it stays within the limit on expansion. */
function padding(size) {
  return Buffer.concat([gzipSync(Buffer.alloc(MB), { level: 0 }), swollen('', Buffer.alloc(MB), size / MB)]);
}

const REFUSED = [
  [swollen('', '7'.repeat(MB), 1000), 'line 1: over 1048576 characters'],
  [`${'1,'.repeat(400_000)}\n`, 'line 1: over 4096 columns'],
  [`${'a,b;c d\t'.repeat(1000)}\n`.repeat(1000), 'no header names'],
  [swollen(table(PLAIN), `#${'x'.repeat(MB / 2)}\n`, 4000), 'unpacks to over 250 times'],
  [padding(65 * MB), 'line 1: over'],
  [overstated(sheet('<row/>')), 'unpacks to over 250 times'],
  [sheet('<a>'.repeat(10_000)), 'nested over 32 deep'],
  [sheet(`<row><c><v>${'1'.repeat(3 * MB)}</v></c></row>`), 'a row is too long'],
  [sheet('<row><c r="ZZZZZZ1"><v>1</v></c></row>'), 'over 4096 columns'],
  [jsonLines(Array.from({ length: 5000 }, (_, k) => ({ [`key${k}`]: 1 }))), 'line 4097: over 4096 different keys'],
  [`{"a":${'['.repeat(200_000)}${']'.repeat(200_000)}}\n`, 'no time column'],
  [`time,name,value\n${Array.from({ length: 5000 }, (_, k) => `${k},s${k},1\n`).join('')}`, 'over 4096 signals'],
  [
    `t,current,voltage,device\n${Array.from({ length: 3000 }, (_, k) => `${k},1,3,d${k >> 1}\n`).join('')}`,
    'over 1000 batteries',
  ],
  [`time,name,value\n0,${'s'.repeat(2000)},1\n`, 'a name of over 1000'],
];

test('files beyond each limit are refused with the cause, on a 64 MB heap', () => {
  const script = `
    import { readLog } from '${pathToFileURL(packagePath('dist/src/logs/open.js'))}';
    for (const path of process.argv.slice(1)) console.log(await readLog(path).then(() => 'read', String));`;
  const paths = REFUSED.map(([content], i) => write(`${i}.dat`, content));
  const flags = ['--max-old-space-size=64', '--input-type=module', '-e', script];
  const { stdout } = spawnSync(process.execPath, [...flags, ...paths], { encoding: 'utf8' });
  expect(stdout.trimEnd().split('\n')).toEqual(
    REFUSED.map(([, cause]) => expect.stringMatching(`^InputError: .*${cause}`)),
  );
});
