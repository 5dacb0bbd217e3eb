import * as vscode from 'vscode';
import type { Connection, SslMode } from '../../server/model/connection';
import type { Draft } from './connections';

interface Field {
  readonly key: keyof Connection | 'password';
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

const SSL_MODES: Record<SslMode, string> = {
  disable: 'No TLS',
  prefer: 'TLS where the server has it',
  require: 'Always TLS',
  'verify-ca': 'Also check who signed the certificate',
  'verify-full': 'Also check the host name',
};

/** A list of the fields, each edited by picking it. Gives nothing where the user leaves it. */
export async function editDraft(initial: Draft): Promise<Draft | undefined> {
  let draft = initial;
  for (;;) {
    const picked = await vscode.window.showQuickPick<vscode.QuickPickItem & { field?: Field }>(
      [
        { label: '$(plug) Connect' },
        ...FIELDS.map((field) => ({ field, label: field.label, description: show(draft, field) })),
      ],
      { title: 'Postgres connection', placeHolder: 'Pick a field to change', ignoreFocusOut: true },
    );
    if (!picked) return undefined;
    if (!picked.field) return draft;
    const text = await ask(draft, picked.field);
    if (text !== undefined) draft = withValue(draft, picked.field, text);
  }
}

export function askPassword(title: string, prompt?: string): Thenable<string | undefined> {
  return vscode.window.showInputBox({ title, prompt, password: true, ignoreFocusOut: true });
}

function show(draft: Draft, { key, fallback }: Field): string {
  const value = key === 'password' ? draft.password && '••••••••' : draft.connection[key];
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
