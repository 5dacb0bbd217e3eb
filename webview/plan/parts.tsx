import type { ComponentChildren, VNode } from 'preact';
import type { Problem, Span } from '../../server/model/source';
import { Icon, LinkButton } from '../shared/controls';
import { placeName } from '../shared/text';
import { host } from './host';

export function SourceLink({ span }: { span: Span | undefined }): VNode | null {
  if (!span) return null;
  return (
    <LinkButton title={span.file} onClick={() => host.send({ kind: 'open-source', span })}>
      {placeName(span)}
    </LinkButton>
  );
}

export function TableLink({ table, entity }: { table: string; entity?: string }): VNode {
  return (
    <LinkButton
      title={`Go to the declaration of ${table}`}
      onClick={() => host.send({ kind: 'open-table', table })}
    >
      {entity ?? table}
    </LinkButton>
  );
}

interface CalloutProps {
  tone: 'error' | 'warning' | 'info';
  children: ComponentChildren;
}

export function Callout({ tone, children }: CalloutProps): VNode {
  return (
    <div class={`callout ${tone}`} role={tone === 'error' ? 'alert' : 'note'}>
      <Icon name={tone} />
      <div>{children}</div>
    </div>
  );
}

export function ProblemText({ problem }: { problem: Problem }): VNode {
  return (
    <p>
      {problem.message} <SourceLink span={problem.span} />
    </p>
  );
}

interface FoldProps {
  title: string;
  /** Shown beside the title, so that a closed fold still says what it holds. */
  gist?: string;
  open?: boolean;
  children: ComponentChildren;
}

export function Fold({ title, gist, open, children }: FoldProps): VNode {
  return (
    <details class="fold" open={open}>
      <summary>
        <Icon name="chevron-right" />
        <span>{title}</span>
        {gist && <span class="muted ellipsis">{gist}</span>}
      </summary>
      <div class="fold-body">{children}</div>
    </details>
  );
}

/** A share from 0 to 1. The figure always stands beside it, so it is only decoration. */
export function Bar({ share, tone }: { share: number; tone?: 'hot' | 'warm' | 'good' }): VNode {
  return (
    <span class="bar" aria-hidden="true">
      <span class={tone} style={{ width: `${Math.min(1, share || 0) * 100}%` }} />
    </span>
  );
}
