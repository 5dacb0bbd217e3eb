import type { Channel } from './session';

/**
 * Gives a function that drops the hypothetical indexes made from now on. Behind a pooler the backend
 * may hold another client's, which `hypopg_reset` would drop too. `prefix` qualifies HypoPG's functions.
 */
export async function watchHypotheticalIndexes(
  channel: Channel,
  prefix: string,
): Promise<() => Promise<void>> {
  const others = await channel.query<{ id: number }>(
    `SELECT indexrelid AS id FROM ${prefix}hypopg()`,
  );
  return async () => {
    await channel.query(
      `SELECT count(${prefix}hypopg_drop_index(indexrelid)) FROM ${prefix}hypopg()
       WHERE indexrelid <> ALL ($1::oid[])`,
      [`{${others.map(({ id }) => id).join()}}`],
    );
  };
}
