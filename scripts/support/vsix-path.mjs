import fs from 'node:fs';
import path from 'node:path';

/** Where `npm run package` writes the extension. */
export function vsixPath() {
  const { name, version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
  return path.resolve(`${name}-${version}.vsix`);
}
