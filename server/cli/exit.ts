export enum ExitCode {
  Done = 0,
  /** `check` found problems, or a query could not be explained. */
  Problems = 1,
  /** Wrong usage, or no connection. */
  CannotRun = 2,
  Interrupted = 130,
}

/** Ends the command with a message for the user. */
export class ExitError extends Error {
  constructor(
    message: string,
    readonly exitCode = ExitCode.CannotRun,
  ) {
    super(message);
  }
}
