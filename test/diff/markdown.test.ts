import fc from 'fast-check';
import { marked } from 'marked';
import { expect, test } from 'vitest';
import { changesMarkdown } from '../../server/diff/markdown';
import { codeSpan, prose } from '../../server/formats/markdown-text';

const HOSTILE = [
  '@octocat', '#12', 'GH-12', 'a/b#3', 'https://a.example', 'www.a.example', 'me@a.example', ':tada:',
  '<img src=x>', '</details>', '[a](b)', '**b**', '_i_', '`', '```', '"', '\n', '\n\n# ', '\r', '|', '$x$',
  '\\', '&amp;', '1. ', '- ', 'deadbee', 'word', ' ', '.', ',', '(', ')',
]; // prettier-ignore
const hostile = fc.array(fc.constantFrom(...HOSTILE), { maxLength: 8 }).map((all) => all.join(''));

function reportWith(text, amount = 1, columns = 1) {
  const span = { file: text, start: { line: 1, column: 1 }, end: { line: 1, column: 2 } };
  const side = (sql, cost) => ({ statements: [{ sql, parameters: [] }], cost, scans: [text] });
  const change = {
    change: 'added',
    table: text,
    name: text,
    message: `Table "${text}" is ${text}.`,
  };
  const many = (make) => Array.from({ length: amount }, (_, at) => make(at));
  const list = Array.from({ length: columns }, (_, at) => `c${at}`).join(', ');
  return {
    commit: '0123456789',
    apps: [],
    unplanned: 0,
    source: { kind: 'snapshot', label: text },
    schema: many(() => change),
    findings: many(() => ({ rule: 'n-plus-one', severity: 'warning', message: text, span })),
    problems: many(() => ({ message: text, span })),
    queries: many((at) => ({
      change: 'changed',
      site: { title: text, span },
      regressed: at % 2 === 0,
      isEdited: true,
      flipped: [
        [text, true],
        [text, text],
      ],
      causes: [change],
      before: side('SELECT 1', 1),
      after: side(`SELECT ${list}, '${text}' FROM t${at}`, 500),
      advice: { suggestions: [{ sql: text, reason: text }], rewrites: [] },
    })),
  };
}

/** The HTML of a comment, without its code and without our own tags. */
function outsideCode(markdown) {
  return marked
    .parse(markdown, { async: false })
    .replaceAll('&#39;', "'")
    .replace(/<code[^>]*>[^<]*<\/code>/g, '')
    .replace(
      /<\/?(?:p|pre|ul|li|h[34]|sub|details|summary)>|<strong>\w+:<\/strong>|<!-- orm-lens diff -->/g,
      '',
    );
}

test('no mention, link or HTML comes out of a name', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const markdown = changesMarkdown(reportWith(text), ({ file }) => codeSpan(file));
      expect(outsideCode(markdown)).not.toMatch(/[<@#`*_$\\]|GH-|example|tada|deadbee/);
      expect(marked.parse(markdown).match(/<\/details>/g)).toHaveLength(2);
    }),
    { seed: 22, numRuns: 400 },
  );
});

test('a sentence keeps its words, and its names become code', () => {
  expect(prose('Index "by_@user" of "post" is removed: (user_id, at).')).toBe(
    'Index `by_@user` of `post` is removed: `(user_id, at)`.',
  );
});

test("a huge change stays under GitHub's limit, with the verdict first and the rest counted", () => {
  const markdown = changesMarkdown(reportWith('größe'.repeat(40), 1000, 200), ({ file }) =>
    codeSpan(file),
  );
  expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
  expect(markdown.split('\n')[2]).toBe('### 🔴 ORM Lens: 500 queries regressed, 1000 new findings');
  expect(markdown.match(/And \d+ more/g)).toHaveLength(5);
});
