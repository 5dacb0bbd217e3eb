import type { ts } from 'ts-morph';
import { offerOf as offerOfOptions } from '../../adapter/connection-offer';
import type { Evaluator } from '../../evaluator/evaluator';
import { ObjectValue, type Value } from '../../evaluator/values/values';
import type { ConnectionOffer } from '../../model/connection';

/** The server of drizzle-kit's `dbCredentials`, or of what `drizzle()` connects with: a URL, or a driver's options. */
export function offerOf(
  evaluator: Evaluator,
  given: Value,
  node: ts.Node,
): ConnectionOffer | undefined {
  const options = given instanceof ObjectValue ? given : ObjectValue.of([['url', given]]);
  const url = options.members.has('connectionString') ? 'connectionString' : 'url';
  return offerOfOptions(evaluator, options, node, { url, database: 'database', user: 'user' });
}
