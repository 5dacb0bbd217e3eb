// From a fresh clone to an explained query. Arguments go to `orm-lens explain`, such as `--db URL`.
import fs from 'node:fs';
import path from 'node:path';
import { installPackages } from './support/install-packages.mjs';
import { ROOT, runNode } from './support/run.mjs';

const EXAMPLE = 'examples/dictionary/src/dictionary.ts';

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');

installPackages();
console.log('Building');
runNode('scripts/build.mjs');

const lines = read(EXAMPLE).split('\n');
const position = `${EXAMPLE}:${lines.findIndex((line) => line.includes('.getManyAndCount()')) + 1}`;
console.log(`\n$ orm-lens explain ${position}\n`);
runNode('dist/cli.js', 'explain', position, ...process.argv.slice(2));

const { name, version } = JSON.parse(read('package.json'));
console.log(`
To get the same in VS Code, with the diagram and the hovers:

  npm run package
  code --install-extension ${name}-${version}.vsix
  code examples/dictionary

Then put the cursor in that query, and run "ORM Lens: Explain This Query".`);
