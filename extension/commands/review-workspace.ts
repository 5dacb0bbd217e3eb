import { pickSchema } from '../pick-schema';
import { ReviewTask } from '../plan/review-task';
import type { Services } from '../services';

export async function reviewWorkspace({ server, reviewPanel }: Services): Promise<void> {
  // A query builder can be used without migrations. Then the tables are those of the connected server.
  const hasSchemas = (await server.awaitGraph()).schemas.length > 0;
  const schema = hasSchemas ? await pickSchema(server) : undefined;
  if (hasSchemas && !schema) return;

  await reviewPanel.start(new ReviewTask(server, schema));
}
