import { InspectorError } from '../../model/inspector';
import { type Endpoint, socketPath } from './endpoint';

/** Turns a failure to connect into a message that says what to do. */
export function describeConnectionError(error: unknown, endpoint: Endpoint): InspectorError {
  if (error instanceof InspectorError) return error;
  const { code = '', message } = error as { code?: string; message: string };
  const { user, database, host } = endpoint;
  const server = describeServer(endpoint);
  const refused = (text: string): InspectorError => new InspectorError('authentication', text);
  const unreachable = (text: string): InspectorError => new InspectorError('unreachable', text);

  if (code === '28P01') {
    return refused(`${server} refused the password of "${user}". Check the user and the password.`);
  }
  if (code === '28000') {
    return refused(
      `${server} does not let "${user}" in: ${message}. Check the user, the TLS mode and the client certificate against pg_hba.conf.`,
    );
  }
  if (code === '42501') {
    return refused(`"${user}" may not connect to "${database}". Ask for GRANT CONNECT on it.`);
  }
  if (code === '3D000') {
    return unreachable(`${server} has no database "${database}". Check its name, or create it.`);
  }
  if (code === '57P03' || code === '53300') {
    return unreachable(`${server} takes no connection now: ${message}. Try again shortly.`);
  }
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') {
    return unreachable(
      `The host "${host}" was not found. Check its name; a container's port is usually published on localhost.`,
    );
  }
  if (code === 'ECONNREFUSED' || code === 'ENOENT') {
    return unreachable(`Nothing is listening at ${server}. Start Postgres, or check the address.`);
  }
  if (code === 'ETIMEDOUT' || message === 'timeout expired') {
    return new InspectorError(
      'timeout',
      `${server} did not answer in time. Check the address, and any VPN, tunnel or firewall.`,
    );
  }
  if (lacksTls(error)) {
    return unreachable(`${server} does not offer TLS. Turn it on there, or use TLS mode prefer.`);
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return unreachable(
      `The certificate of ${server} is for another host. Connect by the name in it, or use TLS mode verify-ca.`,
    );
  }
  if (/Unknown authenticationOk|SASL: Only mechanism/.test(message)) {
    return new InspectorError(
      'unsupported',
      `${server} wants "${user}" to log in by Kerberos, SSPI or OAuth. ORM Lens can use a password or a client certificate.`,
    );
  }
  if (/alert protocol version|no protocols available|unsupported protocol/.test(message)) {
    return unreachable(
      `${server} offers no TLS version within ssl_min_protocol_version and ssl_max_protocol_version.`,
    );
  }
  if (/CERT|SIGNATURE|SSL|CRL/.test(code)) {
    return unreachable(
      `TLS with ${server} failed: ${message}. Check the root certificate, and the client certificate and its key.`,
    );
  }
  return unreachable(
    `Could not connect to ${server}: ${message || code}. Check that Postgres runs there.`,
  );
}

export function connectionLost(endpoint: Endpoint): InspectorError {
  return new InspectorError(
    'unreachable',
    `The connection to ${describeServer(endpoint)} was lost. Check that the server is up, and try again.`,
  );
}

export function passwordMissing(endpoint: Endpoint): InspectorError {
  return new InspectorError(
    'authentication',
    `${describeServer(endpoint)} wants a password for "${endpoint.user}". Give one, or put it in PGPASSWORD or .pgpass.`,
  );
}

export function lacksTls(error: unknown): boolean {
  return error instanceof Error && error.message.includes('does not support SSL');
}

function describeServer(endpoint: Endpoint): string {
  return socketPath(endpoint) ?? `${endpoint.host}:${endpoint.port}`;
}
