import type { CodeLens } from 'vscode-languageserver';
import { LINKED_COMMANDS } from '../../model/protocol';
import { describeSiteLoad, siteId } from '../../model/site-load';
import { toPosition } from '../positions';
import type { Session } from '../session';

export async function codeLenses(session: Session, file: string): Promise<CodeLens[]> {
  // Waiting for the first index would hold up the lenses of other extensions too.
  if (!session.configuration.codeLens || !session.graph) return [];
  const sites = (await session.currentSnapshot(file))?.sites ?? [];

  return sites.flatMap((site) => {
    const start = toPosition(site.span.start);
    const lens = (title: string, command: string): CodeLens => ({
      range: { start, end: start },
      command: { title, command, arguments: [{ kind: 'site', site }] },
    });
    const load = session.configuration.loads?.[siteId(site)];
    return [
      lens('Explain', LINKED_COMMANDS.explain),
      lens('SQL', LINKED_COMMANDS.showSql),
      ...(load ? [lens(describeSiteLoad(load), LINKED_COMMANDS.revealSlowQueries)] : []),
    ];
  });
}
