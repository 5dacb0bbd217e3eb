import fc from 'fast-check';
import { marked, type Tokens } from 'marked';
import { expect, test } from 'vitest';
import { code, commandLink, sqlBlock, text } from '../../server/lsp/hover/markdown';

const PIECES = [
  ...'\\`*_[]()<>|~&#!-+=.:$%\n a1',
  '```',
  '<b>',
  '&amp;',
  '[x](command:quit)',
  'https://example.com',
  'www.example.com',
  'me@example.com',
];
const markup = fc.array(fc.constantFrom(...PIECES)).map((pieces) => pieces.join(''));

function forAnyMarkup(check: (value: string) => void) {
  fc.assert(fc.property(markup, check), { seed: 1, numRuns: 2000 });
}

function inlineTokens(markdown: string) {
  const [paragraph, ...others] = marked.lexer(markdown);
  expect([paragraph?.type, ...others]).toEqual(['paragraph']);
  return (paragraph as Tokens.Paragraph).tokens as Tokens.Generic[];
}

test('text stays text', () => {
  forAnyMarkup((value) => {
    fc.pre(value.trim() !== '');
    const tokens = inlineTokens(text(value));
    expect(tokens.filter(({ type }) => type !== 'text' && type !== 'escape')).toEqual([]);
    expect(tokens.map((token) => token.text).join('')).toBe(value.replace(/\s+/g, ' ').trim());
  });
});

test('nothing breaks out of a code span', () => {
  forAnyMarkup((value) => {
    const [, span, ...others] = inlineTokens(`a ${code(value)}`);
    expect([span?.type, ...others]).toEqual(['codespan']);
    expect(span?.text.trim()).toBe(value.replace(/\s+/g, ' ').trim());
  });
});

test('nothing breaks out of an SQL block', () => {
  forAnyMarkup((value) => {
    expect([...marked.lexer(sqlBlock(value))]).toMatchObject([{ type: 'code', text: value }]);
  });
});

test('a command gets its argument as it was', () => {
  forAnyMarkup((value) => {
    const [link, ...others] = inlineTokens(commandLink('Go', 'go', value));
    expect(others).toEqual([]);
    const query = link?.href.replace('command:go?', '');
    expect(JSON.parse(decodeURIComponent(decodeURIComponent(query)))).toEqual([value]);
  });
});
