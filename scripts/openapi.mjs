// Writes openapi.json from the routes' schemas. With --check, fails if the file differs from them.
import fs from 'node:fs';
import { openApiDocument } from '../dist/apps/control-plane/src/rest/openapi.js';

const file = new URL('../openapi.json', import.meta.url);
const text = `${JSON.stringify(openApiDocument(), null, 2)}\n`;

if (!process.argv.includes('--check')) fs.writeFileSync(file, text);
else if (fs.readFileSync(file, 'utf8') !== text) {
  console.error('openapi.json differs from the routes. Run "npm run openapi" and commit it.');
  process.exit(1);
}
