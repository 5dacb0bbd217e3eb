/* Puts users' text into GitHub's Markdown so that it stays text. */

/** Code, in which GitHub makes no mention, link, emoji or HTML. */
export function codeSpan(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim() || ' ';
  const fence = fenceFor(line, 1);
  const padding = fence.length > 1 ? ' ' : '';
  return fence + padding + line + padding + fence;
}

export function codeBlock(language: string, text: string): string {
  const fence = fenceFor(text, 3);
  return `${fence}${language}\n${text.replace(/\r\n?/g, '\n').trimEnd()}\n${fence}`;
}

/** Letters, and figures such as `1,200` or `3.5×`, with the punctuation of a sentence around them. */
const PLAIN_WORD = /^\(?(?:\p{L}+(?:['’-]\p{L}+)*|\d[\d,]{0,5}(?:\.\d+)?[%×]?)[),.;:?]*$/u;

/**
 * A sentence that may hold names. GitHub links `@name` and `#1` even behind a backslash, so
 * escaping is not enough: all that is quoted, or is no plain word, becomes code.
 */
export function prose(sentence: string): string {
  const pieces = sentence.match(/\(?(?:"[^"]*"|`[^`]*`|\([^()"`]*\))[),.;:?]*(?!\S)|\S+/g) ?? [];
  let text = '';
  let code: string[] = [];
  const endCode = (): void => {
    const [, inner = '', stop = ''] = /^(.+?)([,.;:]?)$/s.exec(code.join(' ')) ?? [];
    if (inner) text += ` ${codeSpan(inner.replace(/^(["`])([^"`]+)\1$/, '$2'))}${stop}`;
    code = [];
  };
  for (const piece of pieces) {
    // A first word such as `1.` would start a list.
    if (piece.split(' ').every(isPlainWord) && (text || !/^\d/.test(piece))) {
      endCode();
      text += ` ${piece}`;
    } else {
      code.push(piece);
      if (/["`][,.;:]$/.test(piece)) endCode();
    }
  }
  endCode();
  return text.trimStart();
}

/** Seven letters from a to f can name a commit. */
function isPlainWord(word: string): boolean {
  return PLAIN_WORD.test(word) && !/[a-f]{7}/i.test(word);
}

function fenceFor(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((longest, { length }) => Math.max(longest, length + 1), least));
}
