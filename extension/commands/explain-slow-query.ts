import { choicesKey } from '../../server/model/protocol';
import { showSpan } from '../editor';
import type { Services } from '../services';
import type { Row } from '../slow-queries/rows';
import { explainQuery } from './explain-query';

/** Shows the call, and explains the branch of it that was slow. A statement without a call is explained as it is. */
export async function explainSlowQuery(
  services: Services,
  { statement, sender }: Row,
): Promise<void> {
  if (!sender) return explainQuery(services, { kind: 'sql', sql: statement.sql });
  const { choices, server } = services;
  const subject = { kind: 'site', site: sender.site } as const;
  const values = { ...choices.all()[choicesKey(subject)]?.values, ...sender.choices.values };
  await choices.set(choicesKey(subject), { switches: sender.choices.switches, values });
  // Edits may have moved it since the load was read.
  const { site = sender.site } = await server.request('ormLens/query', subject);
  await showSpan(site.span);
  await explainQuery(services, subject);
}
