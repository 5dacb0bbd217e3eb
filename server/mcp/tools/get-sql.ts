import { assumptionsText, CALL_INPUT, queryAt, statementsText } from '../query-text';
import { defineTool } from '../tool';

export const getSql = defineTool({
  name: 'get_sql',
  title: 'The SQL of a query',
  description:
    'Gives the exact SQL that an ORM call in a saved file sends, hidden statements included. ' +
    'It needs no database.',
  input: CALL_INPUT,
  async answer({ position, full, ...choices }, context) {
    const query = await queryAt(position, choices, context);
    const state = query.complete
      ? 'The SQL is complete.'
      : 'The SQL is INCOMPLETE: the real statement may differ.';
    return [
      `${query.site?.title ?? position}. ${state}`,
      ...statementsText(query, full),
      ...assumptionsText(query, context.paths, full),
    ];
  },
});
