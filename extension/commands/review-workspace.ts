import type { ReviewView } from '../../server/model/webview-messages';
import { pickSchema } from '../pick-schema';
import type { Services } from '../services';

export async function reviewWorkspace({ server, planPanel }: Services): Promise<void> {
  // A query builder can be used without migrations. Then the tables are those of the connected server.
  const hasSchemas = (await server.awaitGraph()).schemas.length > 0;
  const schema = hasSchemas ? await pickSchema(server) : undefined;
  if (hasSchemas && !schema) return;

  await planPanel.start<ReviewView>({
    title: 'Query Review',
    emptyView: { kind: 'review', library: schema?.library.name },
    schemaId: schema?.id,
    async run({ target, control, show }) {
      show({ review: undefined });
      const params = { schemaId: schema?.id, target };
      const { review, schemaId } = await server.request('ormLens/review', params, control);
      this.schemaId = schemaId;
      show({ review });
    },
  });
}
