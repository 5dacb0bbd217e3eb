import type { DriftView } from '../../server/model/webview-messages';
import { requireCatalog } from '../connections/pick-target';
import { pickSchema } from '../pick-schema';
import type { Services } from '../services';

export async function compareWithDatabase(services: Services): Promise<void> {
  const { server, planPanel } = services;
  const schemaId = (await pickSchema(server))?.id;
  if (schemaId === undefined || !(await requireCatalog(services))) return;

  await planPanel.start<DriftView>({
    title: 'Schema Drift',
    emptyView: { kind: 'drift' },
    schemaId,
    async run({ target, control, show }) {
      show({ source: undefined, drift: undefined });
      if (target.kind === 'sandbox') {
        throw new Error(
          'The sandbox is built from the code, so it cannot drift. Connect a server.',
        );
      }
      control.onProgress?.('Reading the catalog');
      show({ source: await server.request('ormLens/testConnection', { target }, control) });
      show({ drift: await server.request('ormLens/drift', { schemaId, target }, control) });
    },
  });
}
