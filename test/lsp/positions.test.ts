import { expect, test } from 'vitest';
import { sourceLink } from '../../server/lsp/hover/markdown';
import { toFile, toUri } from '../../server/lsp/positions';
import { normalizePath } from '../../server/model/source';

test.each([
  'file:///c%3A/Users/Dev/my%20app/user.ts',
  'file:///C%3A/Users/Dev/my%20app/user.ts',
  'file:///C:/Users/Dev/my%20app/user.ts',
])('%s is the file that Windows names', (uri) => {
  expect(toFile(uri)).toBe('c:/Users/Dev/my app/user.ts');
  expect(toFile(uri)).toBe(normalizePath('C:\\Users\\Dev\\my app\\user.ts'));
});

test.each([
  ['C:\\my app (1)\\#a.ts', 'file:///c%3A/my%20app%20%281%29/%23a.ts'],
  ['\\\\NAS\\Code\\User.ts', 'file://nas/Code/User.ts'],
  ['/home/ä/[id]/100%.ts', 'file:///home/%C3%A4/%5Bid%5D/100%25.ts'],
])('%s is the same file after a trip through the editor', (path, uri) => {
  const file = normalizePath(path);
  expect(toUri(file)).toBe(uri);
  expect(toFile(uri)).toBe(file);
});

test('a link to a file on a drive keeps its place', () => {
  const start = { line: 3, column: 5 };
  expect(sourceLink('User', { file: 'c:/app (1)/user.ts', start, end: start })).toBe(
    '[User](file:///c%3A/app%20%281%29/user.ts#L3,5)',
  );
});
