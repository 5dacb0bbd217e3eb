import { z } from 'zod';
import { locate } from '../../locate/locate';
import type { Sender } from '../../model/load';
import { atMost, defineTool, type Paths } from '../tool';

const MAX_SITES = 5;

export const locateSql = defineTool({
  name: 'locate_sql',
  title: 'Find the source of SQL',
  description:
    'Names the ORM calls that send a statement, such as one from a log or a slow-query report. ' +
    'Values may be written in, and the text may be cut short.',
  input: { sql: z.string().trim().min(1).max(1_000_000).describe('One statement.') },
  async answer({ sql }, { analysis, paths, signal }) {
    const [{ senders = [] } = {}] = await locate([{ sql }], analysis, { signal });
    if (!senders.length) {
      return [
        'No call was found that sends this statement. It may come from another program, or from ' +
          "code that could not be followed. Search for its table's entity, which get_schema names.",
      ];
    }
    const lines = senders.map((sender) => senderText(sender, paths));
    return ['The best match comes first.', ...atMost(MAX_SITES, lines, '')];
  },
});

function senderText({ site, match, reason, choices }: Sender, paths: Paths): string {
  const given = Object.entries(choices).filter(([, each]) => Object.keys(each ?? {}).length);
  const branch = given.length ? `, with ${JSON.stringify(Object.fromEntries(given))}` : '';
  const position = `${paths.placeOf(site.span)}:${site.span.start.column}`;
  return `- ${position} ${site.title}: ${match}${branch}. ${reason ?? ''}`.trim();
}
