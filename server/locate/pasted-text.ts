import type { Readable } from 'node:stream';
import type { Load } from '../model/load';
import { distinctStatements } from './distinct';
import { LogReader } from './logs/log-reader';
import { assertNotTooLong, splitStatements, startsAsStatement } from './tokens';

/** As in an error's message, or the line of a log of another form. */
const AMID_OTHER_TEXT = /\b(?:select\s|insert\s+into|update\s+\S{1,200}\s+set|delete\s+from)/i;
const EXPLAIN = /^explain\s*(?:\([^()]*\)|(?:analyze\s*)?(?:verbose)?)\s*/i;

/** The distinct statements of a script, or of some lines of a log. Throws where there is none. */
export function readPastedText(text: string): Load {
  assertNotTooLong(text);
  const isScript = startsAsStatement(text);
  if (!isScript) {
    const reader = new LogReader();
    reader.write(text);
    const logged = reader.end();
    if (logged.statements.length) return logged;
  }
  const start = isScript ? 0 : (AMID_OTHER_TEXT.exec(text)?.index ?? text.length);
  const script = splitStatements(text.slice(start))
    .map((sql) => sql.replace(EXPLAIN, ''))
    .filter(startsAsStatement);
  if (!script.length) {
    throw new Error('The text holds no statement. Expected SQL, or lines of a query log.');
  }
  return { statements: distinctStatements(script.map((sql) => ({ sql }))), notes: [] };
}

export async function readPastedStream(stream: Readable): Promise<Load> {
  let text = '';
  for await (const piece of stream.setEncoding('utf8')) assertNotTooLong((text += piece as string));
  return readPastedText(text);
}
