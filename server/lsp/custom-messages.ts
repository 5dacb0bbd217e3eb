import { throttle } from 'es-toolkit';
import { LSPErrorCodes, ResponseError, type Connection } from 'vscode-languageserver';
import { InspectorError, type InspectControl, type ReviewControl } from '../model/inspector';
import type {
  FailureData,
  NotificationsToClient,
  RequestEnvelope,
  RequestParams,
  RequestResult,
  Requests,
} from '../model/protocol';
import type { Review } from '../model/review';
import { messageOf } from '../model/wording';

const REVIEW_INTERVAL_MS = 500;

export type Handlers = {
  readonly [Method in keyof Requests]: (
    params: RequestParams<Method>,
    control: InspectControl & ReviewControl,
  ) => Promise<RequestResult<Method>>;
};

/** Gives each handler a signal and a way to report, and each failure its plain message. */
export function answerRequests(connection: Connection, handlers: Handlers): void {
  for (const [method, handle] of Object.entries(handlers)) {
    connection.onRequest(method, async ({ id, params }: RequestEnvelope<never>, token) => {
      const cancellation = new AbortController();
      const subscription = token.onCancellationRequested(() => cancellation.abort());
      const onReview = throttle((soFar: () => Review) => {
        notify(connection, 'ormLens/reviewSoFar', { id, review: soFar() });
      }, REVIEW_INTERVAL_MS);
      try {
        return await handle(params, {
          signal: cancellation.signal,
          onProgress: (message, fraction) =>
            notify(connection, 'ormLens/progress', { id, message, fraction }),
          onPlans: (inspection) => notify(connection, 'ormLens/plans', { id, inspection }),
          onReview,
        });
      } catch (error) {
        const reason = error instanceof InspectorError ? error.reason : undefined;
        return new ResponseError<FailureData>(LSPErrorCodes.RequestFailed, messageOf(error), {
          reason,
        });
      } finally {
        onReview.cancel();
        subscription.dispose();
      }
    });
  }
}

export function notify<Method extends keyof NotificationsToClient>(
  connection: Connection,
  method: Method,
  params: NotificationsToClient[Method],
): void {
  void connection.sendNotification(method, params);
}
