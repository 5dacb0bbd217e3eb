import type { Session, TransactionOptions } from '../database';
import { tryTo } from '../session';
import { applySettings, shapesSerialPlans } from '../settings';

type Settings = NonNullable<TransactionOptions['settings']>;

/**
 * A server's settings, as far as the sandbox takes them: it may lack a time zone, or have a lower
 * limit. A kind of plan that the server has no setting for is turned off.
 */
export async function settingsLike(
  server: Readonly<Record<string, string>>,
  session: Session,
): Promise<Settings> {
  const own = await session.query<{ name: string }>('SELECT lower(name) AS name FROM pg_settings');
  const isListed = Object.hasOwn(server, 'enable_seqscan');
  const wanted = own
    .filter(({ name }) => shapesSerialPlans(name) || name === 'search_path')
    .flatMap(({ name }) => {
      const value = server[name] ?? (isListed && name.startsWith('enable_') ? 'off' : undefined);
      return value === undefined ? [] : { name, value };
    });
  const areTaken = (settings: Settings): Promise<true | undefined> =>
    tryTo(session, () => applySettings(session, settings).then(() => true));
  if (await areTaken(wanted)) return wanted;

  const taken = [];
  for (const setting of wanted) if (await areTaken([setting])) taken.push(setting);
  return taken;
}
