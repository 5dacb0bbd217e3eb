import type { LogFormat } from './format';
import type { ServerMessages } from './server-messages';

/** Postgres's `jsonlog`. */
export function jsonlogFormat(messages: ServerMessages): LogFormat {
  return {
    starts: isRecord,
    read(entry, tally) {
      const record = parseObject(entry);
      if (!record) return void tally.damaged++;
      const [session = '', text = '', statement] = ['session_id', 'message', 'statement'].map(
        (key) => textIn(record, key),
      );
      messages.read({ session, text, statement }, tally);
    },
  };
}

/** The text that an application's logger, or a container's, has put into a line of JSON. */
export function wrappedText(line: string): string | undefined {
  const record = line.startsWith('{"') && !isRecord(line) ? parseObject(line) : undefined;
  return record && (textIn(record, 'msg') ?? textIn(record, 'message') ?? textIn(record, 'log'));
}

function isRecord(line: string): boolean {
  return line.startsWith('{') && line.includes('"error_severity"');
}

/** `line` starts with a brace. */
function parseObject(line: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(line) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

function textIn(record: Record<string, unknown>, key: string): string | undefined {
  const value = record[key];
  return typeof value === 'string' ? value : undefined;
}
