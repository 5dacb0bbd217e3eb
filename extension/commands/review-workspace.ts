import type { ReviewView } from '../../server/model/webview-messages';
import { pickSchema } from '../pick-schema';
import type { Services } from '../services';

export async function reviewWorkspace({ server, planPanel }: Services): Promise<void> {
  const schema = await pickSchema(server);
  if (!schema) return;
  const schemaId = schema.id;

  await planPanel.start<ReviewView>({
    title: 'Query Review',
    emptyView: { kind: 'review', library: schema.library.name },
    schemaId,
    async run({ target, control, show }) {
      show({ review: undefined });
      show({ review: await server.request('ormLens/review', { schemaId, target }, control) });
    },
  });
}
