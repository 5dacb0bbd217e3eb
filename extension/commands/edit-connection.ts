import { connect } from '../connections/connect';
import { editDraft } from '../connections/connection-form';
import { pickSaved, requireTrust } from '../connections/pick-target';
import type { Services } from '../services';

export async function editConnection(services: Services): Promise<void> {
  const saved = (await requireTrust()) && (await pickSaved(services, 'Edit which connection?'));
  if (!saved) return;
  const draft = await editDraft(await services.connections.draftOf(saved));
  if (await connect(services, draft)) await services.planPanel.run();
}
