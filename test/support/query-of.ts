import { fixture } from './fixture';

/** Each statement from FROM on, without quotes, which leaves out the long select list. */
export const tails = ({ statements }) =>
  statements.map(({ sql }) => sql.replace(/^select .*? from /i, '').replaceAll('"', '')).join('; ');

export const messages = (problems) => problems.map(({ message }) => message);

/** The query at a fixture's cursor, and the means to ask again with switches. */
export async function queryOf(text, options?) {
  const { analysis, cursor } = fixture(text, options);
  const query = await analysis.queryAt(cursor);
  return { ...query, withSwitches: (switches) => analysis.queryAt(cursor, { switches }) };
}
