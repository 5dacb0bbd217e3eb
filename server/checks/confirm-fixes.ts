import type { FunctionFacts, QueryFacts } from '../model/facts';
import type { Finding } from '../model/finding';
import type { Cursor, TextEdit } from '../model/source';
import { parseSql } from '../sql/parse';
import type { Fix } from './fix';
import { spanKey } from './support/places';

export interface FixTrials {
  readonly functions: readonly FunctionFacts[];
  /** The queries of the function at a cursor once the edits are made, or none if those break the syntax. */
  queriesAfter(edits: readonly TextEdit[], cursor: Cursor): Promise<readonly QueryFacts[]>;
}

/** Keeps a fix to a query only where the edited source, evaluated again, does what the fix intends. */
export async function confirmFixes(
  findings: readonly (Finding & { readonly fix?: Fix })[],
  trials: FixTrials,
): Promise<Finding[]> {
  const confirmed: Finding[] = [];
  for (const { fix, ...finding } of findings) {
    const isSafe = fix && (await holds(fix, trials));
    confirmed.push(isSafe ? { ...finding, fix: { title: fix.title, edits: fix.edits } } : finding);
  }
  return confirmed;
}

async function holds({ edits, intent }: Fix, trials: FixTrials): Promise<boolean> {
  if (!intent) return true;
  const edited = spanKey(intent.call.span);
  const isEdited = ({ calls }: QueryFacts): boolean =>
    calls.some(({ span }) => spanKey(span) === edited);

  const affected = trials.functions.filter(({ queries }) => queries.some(isEdited));
  for (const { at, queries } of affected) {
    const results = await trials.queriesAfter(edits, at);
    if (results.length !== queries.length) return false;
    for (const [index, after] of results.entries()) {
      const before = queries[index] as QueryFacts;
      const isRight = isEdited(before)
        ? intent.holds(before, after) && (await isAccepted(after))
        : after.sql.join() === before.sql.join();
      if (!isRight) return false;
    }
  }
  return affected.length > 0;
}

/** By the library, and then by Postgres's parser. */
async function isAccepted({ error, sql }: QueryFacts): Promise<boolean> {
  if (error !== undefined || !sql.length) return false;
  return Promise.all(sql.map(parseSql)).then(
    () => true,
    () => false,
  );
}
