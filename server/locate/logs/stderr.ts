import type { LogFormat } from './format';
import { type ServerMessages, TIMED_OUT } from './server-messages';

/** All that is known of a line prefix is that one of these follows it. The verbose form adds a SQLSTATE. */
const SEVERITY =
  /(LOG|INFO|NOTICE|WARNING|DEBUG|ERROR|FATAL|PANIC|DETAIL|HINT|QUERY|CONTEXT|LOCATION|STATEMENT):(?: {2}| (?=duration|statement|execute))(?:[0-9A-Z]{5}: )?/;
const TIMES = /\d{4}-\d\d-\d\d[ T][\d:.]+(?: ?[+-]\d+)?|\d{10}\.\d{3}/g;

/** Postgres's plain log, with any `log_line_prefix`. */
export function stderrFormat(messages: ServerMessages): LogFormat {
  let hasTimedOut = false;
  return {
    starts: (line) => SEVERITY.test(line),
    continues: (line) => line.startsWith('\t'),
    read(entry, tally) {
      const { 0: label, 1: severity, index } = SEVERITY.exec(entry) as RegExpExecArray;
      const text = entry.slice(index + label.length).replaceAll('\n\t', '\n');
      const session = sessionOf(entry.slice(0, Math.min(index, 500)));
      if (severity === 'ERROR') hasTimedOut = text === TIMED_OUT;
      else if (severity === 'STATEMENT' && hasTimedOut) {
        hasTimedOut = false;
        messages.read({ session, text: TIMED_OUT, statement: text }, tally);
      } else if (/^(?:LOG|INFO|NOTICE|WARNING|DEBUG)$/.test(severity ?? '')) {
        messages.read({ session, text }, tally);
      }
    },
  };
}

/** The process id, which is mostly in brackets, or else the session id or the first number that is no time. */
function sessionOf(prefix: string): string {
  const id =
    /(?:\[|pid=)(\d+)/.exec(prefix) ??
    /\b([\da-f]{8}\.[\da-f]+|\d+)\b/.exec(prefix.replace(TIMES, ''));
  return id?.[1] ?? '';
}
