import type { FromWebview } from '../../server/model/webview-messages';

/** The extension, as one webview sees it. */
export interface Host<Incoming, Outgoing, State> {
  send(message: Outgoing | FromWebview): void;
  /** Starts to listen, and tells the extension so. */
  listen(receive: (message: Incoming) => void): void;
  /** What `remember` was given before the page was hidden or reloaded. */
  readonly remembered: Partial<State>;
  remember(state: Partial<State>): void;
}

/** State changes with each frame of a pan, and is too large to be written that often. */
const WRITE_DELAY_MS = 200;

/** A page may call this once. State of another `version` is ignored, and a later one is kept. */
export function connectToHost<Incoming, Outgoing, State>(
  version: number,
): Host<Incoming, Outgoing, State> {
  const api = acquireVsCodeApi<Partial<State> & { version: number }>();
  const stored = api.getState();
  const isFromLaterRelease = stored !== undefined && stored?.version > version;
  let state: Partial<State> = stored?.version === version ? stored : {};
  let timer: number | undefined;
  const write = (): void => {
    timer = undefined;
    if (!isFromLaterRelease) api.setState({ ...state, version });
  };
  addEventListener('pagehide', write);
  return {
    send: (message) => api.postMessage(message),
    listen(receive) {
      addEventListener('message', (event: MessageEvent<Incoming>) => receive(event.data));
      api.postMessage({ kind: 'ready' });
    },
    remembered: state,
    remember(change) {
      state = { ...state, ...change };
      timer ??= setTimeout(write, WRITE_DELAY_MS);
    },
  };
}
