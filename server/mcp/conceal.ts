/* Keeps what was read from a server's rows out of an answer. Plans and errors both quote values. */
import type { Query } from '../model/query';

const TEXT = /E?'(?:[^']|'')*'/;
const NUMBER = /(?<![\w$.])\d+(?:\.\d+)?(?:e[-+]?\d+)?/;
const NAME = /"(?:[^"]|"")*"/;
const CONSTANT = new RegExp(`(${NAME.source})|${TEXT.source}|${NUMBER.source}`, 'g');

/** A plan's condition, with `?` for each constant. */
export function withoutConstants(condition: string): string {
  return condition.replace(CONSTANT, (_, name?: string) => name ?? '?');
}

/** Postgres's complaint, up to the first quoted text or number that the query does not hold itself. */
export function withoutForeignValues(error: string, { statements }: Query): string {
  const own = JSON.stringify(statements);
  const foreign = [...error.matchAll(/"([^"]*)"?|(\d+)|(?<=: )([^"\s].*)/gs)].find(
    ([, ...parts]) => !own.includes(parts.join('')),
  );
  return foreign ? `${error.slice(0, foreign.index)}(the rest may hold a row's value)` : error;
}

/** Some libraries write the keys of a page into the next statement, and those were read from rows. */
export function withoutKeys(sql: string, { statements }: Query): string {
  const hasKeys = statements.some(({ inlinedKeys }) => inlinedKeys);
  return hasKeys ? sql.replace(/\bIN\s*\((?:\s*-?\d+\s*,?)+\)/gi, 'IN (/* the keys */)') : sql;
}
