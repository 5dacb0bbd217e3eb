import type { QueryLog } from '../../model/library';
import { splitStatements, startsAsStatement } from '../tokens';
import type { LogFormat } from './format';

/** Nothing marks the further lines of a statement, and the application's own lines lie between entries. */
const LOOKS_LIKE_SQL =
  /^(?:[\s(),"]|$|--|(?:select|from|where|and|or|(?:(?:left|right|full|inner|cross) (?:outer )?)?join|on|(?:group|order) by|having|limit|offset|union|with|insert into|values|update|set|delete from|returning)\b)/i;

/** A library's own log, as its profile describes it. `all` are the forms of every library. */
export function libraryFormat(log: QueryLog, all: readonly QueryLog[]): LogFormat {
  return {
    starts: (line) => log.start.test(line),
    continues(line, entry) {
      if (log.timeLine?.test(line)) return true;
      if (log.end?.test(entry.at(-1) ?? '') || !LOOKS_LIKE_SQL.test(line)) return false;
      return !all.some(({ start }) => start.test(line));
    },
    read(entry, tally) {
      const start = log.start.exec(entry) as RegExpExecArray;
      const rest = entry.slice(start.index + start[0].length).trimEnd();
      const timeLine = log.timeLine?.exec(rest.slice(rest.lastIndexOf('\n') + 1));
      const body = timeLine ? rest.slice(0, rest.lastIndexOf('\n')) : rest;
      const end = log.end?.exec(body);
      const text = body.slice(0, end?.index);
      // Parameters may follow a semicolon.
      const sql = splitStatements(log.decode?.(text) ?? text)
        .filter(startsAsStatement)
        .join(';\n');
      const counter = tally.counterOf(sql, log.start.source);
      counter.calls++;
      counter.addTime(Number(start.groups?.ms ?? end?.groups?.ms ?? timeLine?.groups?.ms), 1);
    },
  };
}
