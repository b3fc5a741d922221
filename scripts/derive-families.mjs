// Makes the families again from the public data: npm run derive:families
import { writeFileSync } from 'node:fs';
import { cellFileText } from '../dist/src/cells/write.js';
import { CHEMISTRIES } from '../dist/validation/families/chemistries.js';
import { deriveFamily } from '../dist/validation/families/derive.js';

for (const name of Object.keys(CHEMISTRIES)) {
  const cell = deriveFamily(name);
  writeFileSync(`cells/families/${name}.json`, cellFileText(cell));
  console.log(`${name}: from ${cell.family.cells.join(', ')}`);
}
