import * as vscode from 'vscode';
import type { Connection, SslMode } from '../../server/model/connection';
import { withParameter } from '../../server/postgres/connections/access';
import { isSecret } from '../../server/postgres/connections/parameters';
import type { Draft } from './connections';

interface Field {
  readonly key: Exclude<keyof Connection, 'parameters'> | 'password';
  readonly label: string;
  /** Where the value comes from when it is left empty. */
  readonly fallback?: string;
}

const FIELDS: readonly Field[] = [
  { key: 'name', label: 'Name' },
  { key: 'host', label: 'Host or socket folder', fallback: 'PGHOST, else localhost' },
  { key: 'port', label: 'Port', fallback: 'PGPORT, else 5432' },
  { key: 'database', label: 'Database', fallback: 'PGDATABASE' },
  { key: 'user', label: 'User', fallback: 'PGUSER' },
  { key: 'password', label: 'Password', fallback: 'PGPASSWORD or .pgpass' },
  { key: 'sslMode', label: 'TLS mode', fallback: 'PGSSLMODE, else prefer' },
  { key: 'sslRootCert', label: 'CA certificate file', fallback: 'PGSSLROOTCERT' },
  { key: 'sslCert', label: 'Client certificate file', fallback: 'PGSSLCERT' },
  { key: 'sslKey', label: 'Client key file', fallback: 'PGSSLKEY' },
];

const HIDDEN = '••••••••';

const SSL_MODES: Record<SslMode, string> = {
  disable: 'No TLS',
  prefer: 'TLS where the server has it',
  require: 'Always TLS',
  'verify-ca': 'Also check who signed the certificate',
  'verify-full': 'Also check the host name',
};

interface Item extends vscode.QuickPickItem {
  /** Gives the changed draft, or nothing where the user leaves the question. */
  readonly edit?: () => Promise<Draft | undefined>;
}

/** A list of the fields, each edited by picking it. Gives nothing where the user leaves it. */
export async function editDraft(initial: Draft): Promise<Draft | undefined> {
  let draft = initial;
  for (;;) {
    const picked = await vscode.window.showQuickPick<Item>(
      [{ label: '$(plug) Connect' }, ...fieldItems(draft), ...parameterItems(draft)],
      { title: 'Postgres connection', placeHolder: 'Pick a field to change', ignoreFocusOut: true },
    );
    if (!picked) return undefined;
    if (!picked.edit) return draft;
    draft = (await picked.edit()) ?? draft;
  }
}

export function askPassword(title: string, prompt?: string): Thenable<string | undefined> {
  return vscode.window.showInputBox({ title, prompt, password: true, ignoreFocusOut: true });
}

function fieldItems(draft: Draft): Item[] {
  return FIELDS.map((field) => ({
    label: field.label,
    description: show(draft, field),
    async edit() {
      const text = await ask(draft, field);
      return text === undefined ? undefined : withValue(draft, field, text);
    },
  }));
}

function parameterItems(draft: Draft): Item[] {
  const edit = async (name: string | undefined, value?: string): Promise<Draft | undefined> => {
    if (!name) return undefined;
    const text = await vscode.window.showInputBox({
      title: name,
      prompt: 'Leave it empty to remove the parameter.',
      value,
      password: value === '' || isSecret(name, ''),
      ignoreFocusOut: true,
    });
    return text === undefined ? undefined : { ...withParameter(draft, name, text), id: draft.id };
  };
  return [
    ...Object.entries(draft.connection.parameters ?? {}).map(([name, value]) => ({
      label: name,
      description: draft.secretParameters?.[name] ? HIDDEN : value,
      edit: () => edit(name, value),
    })),
    { label: '$(add) Add a parameter…', edit: async () => edit(await askParameterName()) },
  ];
}

function askParameterName(): Thenable<string | undefined> {
  return vscode.window.showInputBox({
    title: 'Parameter',
    prompt: 'Its name in a URL, such as channel_binding, options or schema.',
    ignoreFocusOut: true,
    validateInput: (text) => (/^[\w.-]*$/.test(text) ? undefined : 'Give only the name.'),
  });
}

function show(draft: Draft, { key, fallback }: Field): string {
  const value = key === 'password' ? draft.password && HIDDEN : draft.connection[key];
  return value ? String(value) : `from ${fallback}`;
}

async function ask(draft: Draft, { key, label, fallback }: Field): Promise<string | undefined> {
  const prompt = fallback && `Leave it empty to use ${fallback}.`;
  if (key === 'password') return askPassword(label, prompt);
  if (key === 'sslMode') {
    const modes = Object.entries(SSL_MODES).map(([label, description]) => ({ label, description }));
    const picked = await vscode.window.showQuickPick(modes, { title: label, ignoreFocusOut: true });
    return picked?.label;
  }
  return vscode.window.showInputBox({
    title: label,
    prompt,
    value: String(draft.connection[key] ?? ''),
    ignoreFocusOut: true,
    validateInput: (text) => complaintAbout(key, text.trim()),
  });
}

function complaintAbout(key: keyof Connection, text: string): string | undefined {
  if (key === 'name' && text === '') return 'A connection needs a name.';
  // These fields are stored in the clear.
  if (text.includes('://')) return 'This looks like a URL. Go back and pick "Enter a URL".';
  const isPort = /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535;
  if (key === 'port' && text !== '' && !isPort) return 'A port is a number from 1 to 65535.';
  return undefined;
}

function withValue(draft: Draft, { key }: Field, text: string): Draft {
  if (key === 'password') return { ...draft, password: text || undefined };
  const value = key === 'port' ? Number(text) : text.trim();
  return { ...draft, connection: { ...draft.connection, [key]: value || undefined } };
}
