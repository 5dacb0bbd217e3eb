import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openProject } from './workbench';

const { user, root } = await openProject();

test('Review My Changes shows what an edit to an entity does to the queries, and links to them', async () => {
  const author = [
    '-c',
    'user.name=t',
    '-c',
    'user.email=t@example.invalid',
    '-c',
    'commit.gpgsign=false',
  ];
  for (const command of ['init', 'add --all', 'commit --message=Start'])
    execFileSync('git', [...author, ...command.split(' ')], { cwd: root, stdio: 'ignore' });
  const entity = path.join(root, 'src/entities/vocabulary.ts');
  fs.writeFileSync(entity, fs.readFileSync(entity, 'utf8').replace(/@Unique.*/, ''));

  await user.cursorOn('src/entities/user.ts', 'export class');
  await user.run('ORM Lens: Review My Changes');
  await user.pick('Uncommitted changes');
  const preview = await user.frameWith('body.vscode-body h3');
  await preview.getByText('Dictionary.lookUp: findOne').waitFor();
  expect(await preview.locator('body').textContent()).toMatch(
    /of Vocabulary is removed: \(word, userId\)/,
  );
  await preview
    .getByRole('link', { name: /src\/dictionary\.ts:\d+/ })
    .first()
    .click();
  await user.activeTab.filter({ hasText: 'dictionary.ts' }).waitFor();
});
