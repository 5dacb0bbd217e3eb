import * as vscode from 'vscode';

/** The ORM Lens output. Its channel is backed by a file, and so is not made until it is needed. */
export class Log implements vscode.Disposable {
  private created?: vscode.LogOutputChannel;

  get channel(): vscode.LogOutputChannel {
    return (this.created ??= vscode.window.createOutputChannel('ORM Lens', { log: true }));
  }

  info(message: string): void {
    this.channel.info(message);
  }

  warn(message: string): void {
    this.channel.warn(message);
  }

  dispose(): void {
    this.created?.dispose();
  }
}
