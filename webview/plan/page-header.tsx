import type { ComponentChildren, VNode } from 'preact';
import type { PlanSource } from '../../server/model/plan';
import type { Activity } from '../../server/model/webview-messages';
import { Icon, IconButton, LinkButton } from '../shared/controls';
import { host } from './host';
import { Callout } from './parts';
import { describeSource, TableSizes } from './table-sizes';

interface PageHeaderProps {
  title: string;
  subtitle?: ComponentChildren;
  actions?: ComponentChildren;
  source?: PlanSource;
  activity: Activity;
}

/** The top of every page: what it is about, where its figures come from, and how the work stands. */
export function PageHeader({ title, subtitle, actions, source, activity }: PageHeaderProps): VNode {
  const { progress, failure, isStale, canGoBack } = activity;
  return (
    <>
      {canGoBack && (
        <p class="back">
          <LinkButton onClick={() => host.send({ kind: 'back' })}>
            <Icon name="arrow-left" /> Back to the review
          </LinkButton>
        </p>
      )}
      <header class="page-header">
        <div class="page-title">
          <h1>{title}</h1>
          {subtitle && <p class="subtitle">{subtitle}</p>}
        </div>
        {actions}
        <IconButton
          icon="refresh"
          label="Refresh from the source"
          onClick={() => host.send({ kind: 'refresh' })}
        />
      </header>
      {source && <Source source={source} />}
      {source && <TableSizes source={source} />}
      {progress && <Progress {...progress} />}
      {isStale && <Stale />}
      {failure !== undefined && (
        <Callout tone="error">
          <p>{failure}</p>
          <p class="buttons">
            <LinkButton onClick={() => host.send({ kind: 'refresh' })}>Try again</LinkButton>
            <LinkButton onClick={connect}>Choose a database…</LinkButton>
          </p>
        </Callout>
      )}
    </>
  );
}

function Stale(): VNode {
  return (
    <div class="stale">
      <Callout tone="warning">
        <p>
          <span class="spacer">
            <strong>Out of date.</strong> The code or the connection has changed since.
          </span>
          <button class="button" onClick={() => host.send({ kind: 'refresh' })}>
            Update
          </button>
        </p>
      </Callout>
    </div>
  );
}

function connect(): void {
  host.send({ kind: 'connect' });
}

export function sourceName({ kind, label }: PlanSource): string {
  return kind === 'sandbox' ? 'Sandbox' : label;
}

function Source({ source }: { source: PlanSource }): VNode {
  const isSandbox = source.kind === 'sandbox';
  return (
    <div class={`source ${source.kind}`} title={`${source.label}, Postgres ${source.version}`}>
      <Icon name={isSandbox ? 'beaker' : 'database'} />
      <p>
        <strong>{sourceName(source)}</strong>{' '}
        <span class="muted">
          {isSandbox ? 'Generated rows, not your data.' : describeSource(source)}
        </span>
      </p>
      <LinkButton onClick={connect}>{isSandbox ? 'Connect a database…' : 'Change…'}</LinkButton>
    </div>
  );
}

function Progress({ message, fraction }: NonNullable<Activity['progress']>): VNode {
  return (
    <div class="progress">
      <Icon name="loading" />
      <span class="ellipsis spacer" role="status">
        {message}
      </span>
      <LinkButton onClick={() => host.send({ kind: 'cancel' })}>Cancel</LinkButton>
      {fraction !== undefined && <progress value={fraction} aria-label={message} />}
    </div>
  );
}
