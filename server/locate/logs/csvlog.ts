import { parse } from 'csv-parse/sync';
import type { LogFormat } from './format';
import { type ServerMessages, TIMED_OUT } from './server-messages';

/** The time, the user, the database and the process id. */
const RECORD_START = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+ [^\s,]+,(?:"[^"]*")*,(?:"[^"]*")*,\d*,/;
const MAY_HOLD_STATEMENT = new RegExp(`,"(?:duration: |statement: |execute |${TIMED_OUT})`);
const [SESSION, MESSAGE, STATEMENT] = [5, 13, 19];

/** Postgres's `csvlog`. Records are parsed one by one, so that a damaged one costs no other. */
export function csvlogFormat(messages: ServerMessages): LogFormat {
  return {
    starts: (line) => RECORD_START.test(line),
    continues: (line) => !RECORD_START.test(line),
    read(entry, tally) {
      if (!MAY_HOLD_STATEMENT.test(entry)) return;
      let fields: string[];
      try {
        [fields = []] = parse(entry, { to: 1, record_delimiter: '\n' });
      } catch {
        return void tally.damaged++;
      }
      const { [SESSION]: session = '', [MESSAGE]: text = '', [STATEMENT]: statement } = fields;
      messages.read({ session, text, statement }, tally);
    },
  };
}
