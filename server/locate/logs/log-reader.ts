import { stripVTControlCharacters } from 'node:util';
import type { Load } from '../../model/load';
import { LIBRARIES } from '../../orm/libraries';
import { LONGEST_STATEMENT } from '../tokens';
import { csvlogFormat } from './csvlog';
import type { LogFormat } from './format';
import { jsonlogFormat, wrappedText } from './jsonlog';
import { libraryFormat } from './library-log';
import { ServerMessages } from './server-messages';
import { stderrFormat } from './stderr';
import { Tally } from './tally';

/** Room for the longest statement, and for its plan or its escapes. */
const LONGEST_ENTRY = 3 * LONGEST_STATEMENT;
/** What `docker compose logs` puts before each line. */
const CONTAINER_NAME = /^[\w.-]+[_-]\d+ +\| /;
const QUERY_LOGS = LIBRARIES.flatMap(({ queryLogs = [] }) => queryLogs);

/**
 * Takes a log's text in pieces of any size, and holds no more of it than one entry. Each line is
 * offered to every format, so a log may start anywhere, and may have other output in it.
 */
export class LogReader {
  private readonly tally = new Tally();
  private readonly formats: readonly LogFormat[];
  private unfinished = '';
  private entry:
    { readonly format: LogFormat; readonly lines: string[]; length: number } | undefined;

  constructor() {
    const messages = new ServerMessages();
    this.formats = [
      jsonlogFormat(messages),
      csvlogFormat(messages),
      stderrFormat(messages),
      ...QUERY_LOGS.map((log) => libraryFormat(log, QUERY_LOGS)),
    ];
  }

  write(text: string): void {
    const lines = text.split('\n');
    const rest = lines.pop() ?? '';
    for (const line of lines) {
      this.readLine(this.unfinished + line);
      this.unfinished = '';
    }
    if (this.unfinished.length <= LONGEST_ENTRY) this.unfinished += rest;
  }

  end(): Load {
    this.write('\n');
    this.endEntry();
    return this.tally.load();
  }

  private readLine(raw: string, isUnwrapped = false): void {
    const whole = raw.endsWith('\r') ? raw.slice(0, -1) : raw;
    const plain = whole.includes('\x1b') ? stripVTControlCharacters(whole) : whole;
    const line = plain.replace(CONTAINER_NAME, '');
    const wrapped = isUnwrapped ? undefined : wrappedText(line);
    if (wrapped !== undefined) {
      for (const inner of wrapped.replace(/\n$/, '').split('\n')) this.readLine(inner, true);
      return;
    }
    const { entry } = this;
    if (entry?.format.continues?.(line, entry.lines)) {
      entry.length += line.length + 1;
      if (entry.length <= LONGEST_ENTRY) entry.lines.push(line);
      return;
    }
    this.endEntry();
    const format = this.formats.find((each) => each.starts(line));
    this.entry = format && { format, lines: [line], length: line.length };
  }

  private endEntry(): void {
    const { entry, tally } = this;
    this.entry = undefined;
    if (entry && entry.length > LONGEST_ENTRY) tally.tooLong++;
    else entry?.format.read(entry.lines.join('\n'), tally);
  }
}
