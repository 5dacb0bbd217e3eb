import type { ReviewView } from '../../server/model/webview-messages';
import { pickSchema } from '../pick-schema';
import type { Services } from '../services';

export async function reviewWorkspace({ server, planPanel }: Services): Promise<void> {
  const schemaId = (await pickSchema(server))?.id;
  if (schemaId === undefined) return;

  await planPanel.start<ReviewView>({
    title: 'Query Review',
    emptyView: { kind: 'review' },
    schemaId,
    async run({ target, control, show }) {
      show({ review: undefined });
      show({ review: await server.request('ormLens/review', { schemaId, target }, control) });
    },
  });
}
