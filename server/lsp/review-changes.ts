import { changesMarkdown } from '../diff/markdown';
import { codeSpan } from '../formats/markdown-text';
import type { Control, Inspector } from '../model/inspector';
import type { RequestParams } from '../model/protocol';
import { relativeTo } from '../workspace/paths';
import type { Session } from './session';

/** Reads both sides on a worker of its own, so the editor's analysis neither waits nor forgets. */
export async function reviewChanges(
  { root, base, target, rows }: RequestParams<'ormLens/reviewChanges'>,
  session: Session,
  inspector: Inspector,
  control: Control,
): Promise<string> {
  const { analysis } = session.configuration;
  const worker = session.worker.another({ ...analysis, roots: [root] });
  control.signal?.addEventListener('abort', () => worker.dispose());
  control.onProgress?.('Reading both sides');
  const changes = await worker.call('changesSince', base).finally(() => worker.dispose());
  const report = await inspector.compare({ changes, target, rows }, control);
  // The preview takes a link that starts with a slash from the first folder of the workspace.
  return changesMarkdown(report, ({ file, start: { line } }) => {
    const parts = relativeTo(analysis.roots[0] ?? root, file).split('/');
    const link = `/${parts.map(encodeURIComponent).join('/')}#L${line}`;
    return `[${codeSpan(`${relativeTo(root, file)}:${line}`)}](<${link}>)`;
  });
}
